/* The course of a call. As with LAPACK's drivers, what qeig would not speed up or cannot certify
 * goes on to the program's own library. All processes of the grid must decide that alike. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "base/arithmetic.h"
#include "base/tuning.h"
#include "lapack/linkage.h"
#include "lapack/policy.h"
#include "scalapack/drivers.h"

static char letter(const struct grid_call *c, enum role role, char otherwise)
{
    return (char)(c->at[role] ? toupper(*(const unsigned char *)c->at[role]) : otherwise);
}

static double real_at(const struct grid_call *c, enum role role)
{
    return is_double(c->type) ? *(const double *)c->at[role] : *(const float *)c->at[role];
}

static struct submatrix submatrix_at(const struct grid_call *c, enum role role, bool used)
{
    if (!used)
        return (struct submatrix){0};
    return (struct submatrix){c->at[role], *integers(c, role + 1), *integers(c, role + 2),
                              c->at[role + 3], c->place[role]};
}

/* Arguments that the job does not use are not read. */
static struct grid_call name_arguments(const struct driver *driver, void *const *arguments)
{
    struct grid_call c = {.driver = driver, .type = driver->type};
    for (int role = 0, place = 0; role < ROLE_COUNT; role++) {
        if (driver->roles >> role & 1) {
            c.at[role] = arguments[place++];
            c.place[role] = place;
        }
    }
    c.jobz = letter(&c, JOBZ, 'N');
    c.range = letter(&c, RANGE, 'A');
    c.uplo = letter(&c, UPLO, 0);
    c.n = *integers(&c, N);
    c.overlap_type = c.at[IBTYPE] ? *integers(&c, IBTYPE) : 0;
    c.first = c.range == 'I' ? *integers(&c, IL) : 0;
    c.last = c.range == 'I' ? *integers(&c, IU) : 0;
    c.low = c.range == 'V' ? real_at(&c, VL) : 0;
    c.high = c.range == 'V' ? real_at(&c, VU) : 0;
    c.a = submatrix_at(&c, A, true);
    c.b = submatrix_at(&c, B, c.place[B]);
    c.z = submatrix_at(&c, Z, c.jobz == 'V');
    return c;
}

static bool is_query(const struct grid_call *c)
{
    bool asks = false;
    for (int role = LWORK; role <= LIWORK; role += 2)
        asks |= c->at[role] && *integers(c, (enum role)role) == -1;
    return asks;
}

/* ScaLAPACK's p?syngst, which has a workspace, runs at the rate of a product already. */
static bool would_gain(struct grid grid, const struct grid_call *c)
{
    if (c->at[SCALE] && c->at[WORK] && !users_leaf())
        return false;
    bool plain = c->jobz == 'V' && c->range == 'A' && !c->b.whole;
    double alone = c->at[SCALE] ? GRID_STANDARD_FORM : plain ? GRID_ALL_PAIRS : GRID_OTHER_PAIRS;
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

/* `entry` is NULL on all processes but the first. */
static bool try_to_serve(struct grid grid, const struct grid_call *c, bool may_pass,
                         struct entry *entry)
{
    qeig_context *context = libqeig() ? libqeig()->create() : NULL;
    double *values = malloc((size_t)c->n * sizeof *values);
    bool ready = !largest_on(communicator_of(&c->a), !context || !values) && context && values;
    qeig_status status = ready ? distribute(grid, c, context) : QEIG_ERROR_RUNTIME;
    if (status == QEIG_OK) {
        ask_for_lapacks_promise(context, (struct promise){.type = c->type,
                                                          .n = c->n,
                                                          .overlap_type = c->overlap_type,
                                                          .may_pass = may_pass});
        status = serve_on_grid(c, context, values);
    }
    bool passes = status != QEIG_OK && may_pass;
    if (passes && entry)
        record_passed(entry, ready ? libqeig()->message(context) : "libqeig did not load");
    if (!passes && entry && context)
        record_served(entry, context, status);
    if (!passes && status != QEIG_OK)
        finish_without_result(c);
    if (context)
        retire_context(context);
    free(values);
    return !passes;
}

/* False if the call is left, untouched, to the program's own ScaLAPACK. */
static bool answer(const struct grid_call *c, bool has_own, struct entry *entry)
{
    HOLD_ARITHMETIC();
    struct grid grid = grid_of(&c->a);
    bool may_pass = has_own && !passing_is_off();
    entry = grid.row == 0 && grid.col == 0 ? entry : NULL;
    if (has_own && (is_query(c) || grid.row < 0 || c->n <= 0))
        return false;
    bool gains = !may_pass || (would_gain(grid, c) && !passes_all());
    int bad = gains ? bad_argument_on(grid, c) : 0;
    bad = grid.row < 0 || !gains ? bad : -largest_on(communicator_of(&c->a), -bad);
    if (entry && (bad || !gains))
        record_passed(entry, passes_all() ? "QEIG_LAPACK_PASS=all"
                             : !gains     ? "too small to gain"
                             : has_own
                                 ? "an argument or a layout that qeig does not take"
                                 : "to nobody: link a static ScaLAPACK with qeig-scalapack-static");
    if (!gains || (bad && has_own))
        return false;
    *integers(c, INFO) = bad;
    if (!bad && is_query(c))
        report_workspace(c);
    else if (!bad && c->n == 0)
        finish_without_result(c);
    else if (!bad)
        return try_to_serve(grid, c, may_pass, entry);
    return true;
}

/* ScaLAPACK's p?sygvx calls other drivers, and one call of the program's is decided once. */
void drive_on_grid(const struct driver *driver, void *const *arguments, int count, void *own)
{
    static _Thread_local bool passing;
    if (passing && own) {
        call_routine(own, arguments, count);
        return;
    }
    struct grid_call c = name_arguments(driver, arguments);
    struct entry entry = record_begin(driver->name, c.n);
    if (!answer(&c, own, &entry) && own) {
        passing = true;
        call_routine(own, arguments, count);
        passing = false;
    }
    record_end(&entry);
}
