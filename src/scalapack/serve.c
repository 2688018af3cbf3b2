/* A driver's call as a job of qeig's. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lapack/linkage.h"
#include "lapack/policy.h"
#include "scalapack/drivers.h"

typedef void cholesky_routine(const char *uplo, const int *n, void *a, const int *row,
                              const int *col, const struct descriptor *whole, int *info, size_t);
cholesky_routine pspotrf_, pdpotrf_, pcpotrf_, pzpotrf_;

void report_workspace(const struct grid_call *c)
{
    if (c->at[WORK])
        store_real(c->at[WORK], c->type, 0, (double)most(1, *integers(c, LWORK)));
    if (c->at[WORK] && is_complex(c->type))
        store_real(c->at[WORK], c->type, 1, 0);
    if (c->at[RWORK])
        store_real(c->at[RWORK], c->type, 0, (double)most(1, *integers(c, LRWORK)));
    if (c->at[IWORK])
        *integers(c, IWORK) = (int)most(1, *integers(c, LIWORK));
}

/* No vector has failed, and no cluster is left unorthogonalised. */
static void finish(const struct grid_call *c, int64_t found)
{
    struct grid grid = grid_of(&c->a);
    if (c->at[M])
        *integers(c, M) = (int)found;
    if (c->at[NZ] && c->jobz == 'V')
        *integers(c, NZ) = (int)found;
    if (c->at[IFAIL] && c->jobz == 'V') {
        memset(c->at[IFAIL], 0, (size_t)c->n * sizeof(int));
        memset(c->at[ICLUSTR], 0, 2 * (size_t)grid.rows * (size_t)grid.cols * sizeof(int));
    }
    if (c->at[SCALE])
        store_real(c->at[SCALE], c->type, 0, 1);
    report_workspace(c);
}

void finish_without_result(const struct grid_call *c)
{
    for (int64_t k = 0; c->at[W] && k < c->n; k++)
        store_real(c->at[W], c->type, k, NAN);
    finish(c, 0);
    *integers(c, INFO) = c->n > 0;
}

static qeig_status solve_pairs(const struct grid_call *c, qeig_context *context, double *values,
                               int64_t *found)
{
    struct grid grid = grid_of(&c->a);
    *found = c->range == 'I' ? c->last - c->first + 1 : c->n;
    qeig_matrix a = as_matrix(grid, &c->a, c->type, c->n, c->n),
                b = c->b.whole ? as_matrix(grid, &c->b, c->type, c->n, c->n) : a,
                z = c->z.whole ? as_matrix(grid, &c->z, c->type, c->n, (int)*found) : a;
    const qeig_matrix *overlap = c->b.whole ? &b : NULL, *vectors = c->z.whole ? &z : NULL;
    if (c->range == 'V')
        return libqeig()->eig_range(context, c->uplo, &a, overlap, c->low, c->high, found, values,
                                    vectors);
    if (c->range == 'I')
        return libqeig()->eig_index(context, c->uplo, &a, overlap, c->first - 1, c->last - 1,
                                    values, vectors);
    return libqeig()->eig(context, c->uplo, &a, overlap, values, vectors);
}

/* Callers may use the Cholesky factor that the driver leaves in B. A table of these routines would
 * need them all at load time, in a program that has no ScaLAPACK yet. */
static void factor_overlap(const struct grid_call *c)
{
    int info = 0;
    if (c->type == QEIG_FLOAT)
        pspotrf_(&c->uplo, &c->n, c->b.data, &c->b.row, &c->b.col, c->b.whole, &info, 1);
    else if (c->type == QEIG_DOUBLE)
        pdpotrf_(&c->uplo, &c->n, c->b.data, &c->b.row, &c->b.col, c->b.whole, &info, 1);
    else if (c->type == QEIG_COMPLEX_FLOAT)
        pcpotrf_(&c->uplo, &c->n, c->b.data, &c->b.row, &c->b.col, c->b.whole, &info, 1);
    else
        pzpotrf_(&c->uplo, &c->n, c->b.data, &c->b.row, &c->b.col, c->b.whole, &info, 1);
}

/* A's other triangle must stay as it is. */
static qeig_status take_to_standard_form(const struct grid_call *c, qeig_context *context)
{
    struct grid grid = grid_of(&c->a);
    qeig_matrix a = as_matrix(grid, &c->a, c->type, c->n, c->n), out = a,
                factor = as_matrix(grid, &c->b, c->type, c->n, c->n);
    size_t columns = (size_t)(c->n / grid.cols) + (size_t)c->a.whole->block_cols;
    out.data = malloc((size_t)out.ld * columns * scalar_size(c->type));
    qeig_status status = largest_on(communicator_of(&c->a), !out.data)
                             ? QEIG_ERROR_MEMORY
                             : libqeig()->standard_form(context, c->uplo, &a, &factor, &out);
    if (status == QEIG_OK)
        copy_triangle(grid, &c->a, c->uplo, out);
    free(out.data);
    return status;
}

qeig_status serve_on_grid(const struct grid_call *c, qeig_context *context, double *values)
{
    int64_t found = 0;
    qeig_status status =
        c->at[SCALE] ? take_to_standard_form(c, context) : solve_pairs(c, context, values, &found);
    if (status != QEIG_OK)
        return status;
    for (int64_t k = 0; k < found; k++)
        store_real(c->at[W], c->type, k, values[k]);
    if (c->b.whole && !c->at[SCALE])
        factor_overlap(c);
    finish(c, found);
    return QEIG_OK;
}
