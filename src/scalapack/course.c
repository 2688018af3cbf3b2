/* The course of a call. As with LAPACK's drivers, what qeig would not speed up or cannot certify
 * goes on to the program's own library. All processes of the grid must decide that alike. */
#include <math.h>
#include <stdlib.h>

#include "base/arithmetic.h"
#include "base/tuning.h"
#include "lapack/linkage.h"
#include "lapack/policy.h"
#include "lapack/record.h"
#include "scalapack/drivers.h"

static bool is_query(const struct grid_call *c)
{
    return c->work.length == -1 || c->rwork.length == -1 || c->iwork.length == -1;
}

/* qeig needs none. After a solve, the lengths that were given are known to do. */
static void report_workspace(const struct grid_call *c)
{
    store_real(c->work.data, c->type, 0, (double)most(1, c->work.length));
    if (c->rwork.data) {
        store_real(c->work.data, c->type, 1, 0);
        store_real(c->rwork.data, c->type, 0, (double)most(1, c->rwork.length));
    }
    *(int *)c->iwork.data = (int)most(1, c->iwork.length);
}

static int largest_on(MPI_Comm all, int mine)
{
    MPI_Allreduce(MPI_IN_PLACE, &mine, 1, MPI_INT, MPI_MAX, all);
    return mine;
}

static bool would_gain(struct grid grid, const struct grid_call *c)
{
    double alone = c->jobz == 'V' && c->range == 'A' ? GRID_ALL_PAIRS : GRID_SLICE_OR_VALUES;
    return users_leaf() ? c->n > users_leaf()
                        : c->n >= (int64_t)(alone * sqrt(grid.rows * grid.cols));
}

static qeig_status distribute(struct grid grid, const struct grid_call *c, qeig_context *context)
{
    MPI_Comm turned;
    if (MPI_Comm_split(communicator_of(&c->a), 0, rank_from_corner(grid, &c->a), &turned) !=
        MPI_SUCCESS)
        return QEIG_ERROR_RUNTIME;
    qeig_status status =
        libqeig()->distribute(context, MPI_Comm_c2f(turned), 'R', grid.rows, grid.cols,
                              c->a.whole->block_rows, c->a.whole->block_cols);
    MPI_Comm_free(&turned);
    return status;
}

static qeig_status solve(struct grid grid, const struct grid_call *c, qeig_context *context,
                         double *values, int64_t *found)
{
    *found = c->range == 'I' ? c->last - c->first + 1 : c->n;
    qeig_matrix a = as_matrix(grid, &c->a, c->type, c->n, c->n),
                z = c->jobz == 'V' ? as_matrix(grid, &c->z, c->type, c->n, (int)*found) : a;
    const qeig_matrix *vectors = c->jobz == 'V' ? &z : NULL;
    if (c->range == 'V')
        return libqeig()->eig_range(context, c->uplo, &a, NULL, c->low, c->high, found, values,
                                    vectors);
    if (c->range == 'I')
        return libqeig()->eig_index(context, c->uplo, &a, NULL, c->first - 1, c->last - 1, values,
                                    vectors);
    return libqeig()->eig(context, c->uplo, &a, NULL, values, vectors);
}

/* Without `values`, the call has failed. */
static void finish(const struct grid_call *c, const double *values, int64_t found)
{
    for (int64_t k = 0; k < (values ? found : c->n); k++)
        store_real(c->values, c->type, k, values ? values[k] : NAN);
    if (c->found)
        *c->found = (int)found;
    if (c->vectors_found && c->jobz == 'V')
        *c->vectors_found = (int)found;
    report_workspace(c);
    *c->info = !values && c->n > 0;
}

static bool try_to_serve(struct grid grid, const struct grid_call *c, bool may_pass)
{
    bool speaks = grid.row == 0 && grid.col == 0, gains = !may_pass || would_gain(grid, c);
    qeig_context *context = gains && libqeig() ? libqeig()->create() : NULL;
    double *values = malloc((size_t)c->n * sizeof *values);
    int64_t found = 0;
    bool ready = !largest_on(communicator_of(&c->a), !context || !values) && context && values;
    qeig_status status = ready ? distribute(grid, c, context) : QEIG_ERROR_RUNTIME;
    if (status == QEIG_OK) {
        ask_for_lapacks_promise(context,
                                (struct promise){.type = c->type, .n = c->n, .may_pass = may_pass});
        status = solve(grid, c, context, values, &found);
    }
    bool passes = status != QEIG_OK && may_pass;
    if (passes && speaks)
        record_passed(c->name, c->n,
                      ready   ? libqeig()->message(context)
                      : gains ? "libqeig did not load"
                              : "too small to gain");
    if (!passes && speaks && context)
        record_served(c->name, c->n, context, status);
    if (!passes)
        finish(c, status == QEIG_OK ? values : NULL, status == QEIG_OK ? found : 0);
    if (context)
        retire_context(context);
    free(values);
    return !passes;
}

bool answer(const struct grid_call *c, bool has_own)
{
    HOLD_ARITHMETIC();
    struct grid grid = grid_of(&c->a);
    if (has_own && (is_query(c) || grid.row < 0 || c->n == 0))
        return false;
    int bad = bad_argument_on(grid, c);
    bad = grid.row < 0 ? bad : -largest_on(communicator_of(&c->a), -bad);
    if (bad && has_own)
        return false;
    if (bad && grid.row == 0 && grid.col == 0)
        record_passed(c->name, c->n,
                      "to nobody: link a static ScaLAPACK with qeig-scalapack-static");
    *c->info = bad;
    if (!bad && is_query(c))
        report_workspace(c);
    else if (!bad && c->n == 0)
        finish(c, NULL, 0);
    else if (!bad)
        return try_to_serve(grid, c, has_own && !passing_is_off());
    return true;
}
