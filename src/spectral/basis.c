/* P = Q Q^H and P^2 = P make the columns of a Cholesky factor Q orthonormal. Pivots are chosen a
 * panel at a time, from a pool of the largest diagonal entries that are left. */
#include "spectral/basis.h"

#include <math.h>

#include "base/order.h"
#include "spectral/orthonormal.h"

/* A panel ends when its pivots fall to this share of the first. */
static const double PANEL_DROP = 0.3;

/* Smaller pivots magnify the noise in P, so their columns pass through P again. */
static const double SOUND_PIVOT = 0.2;

struct factor {
    mat y, q;
    double side;
    mat left; /* the diagonal of P - Q Q^H */
    int64_t done, sound;
};

static mat columns_of_projector(const struct factor *f, const int64_t *index, int64_t count)
{
    mat columns = mat_gather(f->y, index, count);
    mat_add_unit_columns(0.5, index, f->side / 2, columns);
    return columns;
}

/* The rows `index` of Q so far, as columns. */
static mat rows_of_factor(const struct factor *f, const int64_t *index, int64_t count)
{
    return mat_gather(adjoint(mat_columns(f->q, 0, f->done)), index, count);
}

/* Reorders the pool by pivoted Cholesky, and returns the factor of the first `*count`. */
static mat choose_pivots(struct factor *f, int64_t *pool, int64_t *count, double largest)
{
    struct run *run = mat_run(f->y);
    int64_t size = *count;
    mat columns = mat_gather(f->y, pool, size), rows = rows_of_factor(f, pool, size);
    mat block = mat_gather(adjoint(columns), pool, size), numbers;
    mat schur = mat_hermitian_product(-1, adjoint(rows), rows);
    mat_add(f->side / 2, block, 1, schur);
    mat_shift(schur, 0.5);
    mat l = mat_pivoted_cholesky(schur, PANEL_DROP * largest, &numbers);
    double *pivots = mat_take(numbers);
    int64_t *chosen = run_alloc(run, size, sizeof *chosen), k = 0;
    for (; k < least(size, f->q.cols - f->done) && pivots[2 * k + 1] > 0; k++) {
        chosen[k] = pool[(int64_t)pivots[2 * k]];
        f->sound += f->sound == f->done + k && pivots[2 * k + 1] >= SOUND_PIVOT;
    }
    for (*count = k; k-- > 0;)
        pool[k] = chosen[k];
    run_free(chosen);
    run_free(pivots);
    mat temporaries[] = {columns, rows, block, schur};
    for (size_t t = 0; t < sizeof temporaries / sizeof *temporaries; t++)
        mat_free(temporaries[t]);
    return mat_block(l, 0, 0, *count, *count);
}

/* Q gains the columns (P - Q Q^H)(:, index) L^-H. */
static void add_panel(struct factor *f, const int64_t *index, mat l)
{
    mat panel = columns_of_projector(f, index, l.rows), rows = rows_of_factor(f, index, l.rows);
    mat_multiply(-1, mat_columns(f->q, 0, f->done), rows, 1, panel);
    mat_solve_adjoint(panel, l);
    mat_add(1, panel, 0, mat_columns(f->q, f->done, l.rows));
    mat_add_dots(-1, adjoint(panel), adjoint(panel), f->left);
    f->done += l.rows;
    mat_free(panel);
    mat_free(rows);
}

static void next_panel(struct factor *f, int64_t *order)
{
    struct run *run = mat_run(f->y);
    double *left = mat_read(f->left);
    order_by(left, -1, f->y.rows, order);
    int64_t pool = most(4, least(run_settings(run)->tile / 2, 2 * (f->q.cols - f->done) + 32));
    pool = least(pool, f->y.rows - f->done);
    /* What is left of a true projector has a diagonal that sums to its rank. */
    double largest = left[order[0]];
    mat l = largest * (double)f->y.rows > 0.5 ? choose_pivots(f, order, &pool, largest) : (mat){0};
    if (l.rows == 0)
        run_fail(run, QEIG_ERROR_ACCURACY, "a projector has less than its rank");
    add_panel(f, order, l);
    mat_free(l);
    run_free(left);
}

static void clean_tail(const struct factor *f)
{
    mat head = mat_columns(f->q, 0, f->sound);
    mat place = mat_columns(f->q, f->sound, f->done - f->sound);
    mat tail = mat_copy(place), old = mat_copy(place);
    mat_multiply(f->side / 2, f->y, old, 0.5, tail);
    mat_free(old);
    project_out(head, tail);
    orthonormalise(tail);
    mat_add(1, tail, 0, place);
    mat_free(tail);
}

mat projector_basis(mat y, double side, int64_t rank)
{
    struct run *run = mat_run(y);
    run_stage(run, STAGE_BASES);
    struct factor f = {y, mat_like(y, y.rows, rank), side, .left = mat_diagonal(y)};
    mat_fill(f.left, 0.5, side / 2);
    int64_t *order = run_alloc(run, y.rows, sizeof *order);
    while (f.done < rank)
        next_panel(&f, order);
    clean_tail(&f);
    run_free(order);
    mat_free(f.left);
    return f.q;
}

mat restrict_to(mat a, mat q)
{
    run_stage(mat_run(a), STAGE_PROJECTION);
    mat image = mat_product(a, q), block = mat_hermitian_product(1, adjoint(q), image);
    mat_free(image);
    return block;
}
