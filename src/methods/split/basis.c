/* P = Q Q^H and P^2 = P make the columns of a Cholesky factor Q orthonormal. Pivots are chosen a
 * panel at a time, from a pool of the largest diagonal entries that are left. */
#include "methods/split/basis.h"

#include <math.h>

#include "base/order.h"
#include "numerics/orthonormal.h"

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

/* Candidate pivots, with their columns of P and their rows of Q so far (as columns). */
struct pool {
    mat columns, rows;
    const int64_t *index;
};

static struct pool gather_pool(const struct factor *f, const int64_t *index, int64_t size)
{
    struct pool pool = {mat_gather(f->y, index, size),
                        mat_gather(adjoint(mat_columns(f->q, 0, f->done)), index, size), index};
    mat_add_unit_columns(0.5, index, f->side / 2, pool.columns);
    return pool;
}

/* Pivoted Cholesky of the pool's block of P - Q Q^H. Returns the factor of the chosen pivots. */
static mat choose_pivots(struct factor *f, const struct pool *pool, double largest, int64_t *chosen)
{
    int64_t size = pool->columns.cols, k = 0;
    mat block = mat_gather(adjoint(pool->columns), pool->index, size), numbers;
    mat schur = mat_hermitian_product(-1, adjoint(pool->rows), pool->rows);
    mat_add(1, block, 1, schur);
    mat l = mat_pivoted_cholesky(schur, PANEL_DROP * largest, &numbers);
    mat_free(block);
    mat_free(schur);
    double *pivots = mat_take(numbers);
    for (; k < least(size, f->q.cols - f->done) && pivots[2 * k + 1] > 0; k++) {
        chosen[k] = (int64_t)pivots[2 * k];
        f->sound += f->sound == f->done + k && pivots[2 * k + 1] >= SOUND_PIVOT;
    }
    run_free(pivots);
    return mat_block(l, 0, 0, k, k);
}

/* Q gains the chosen columns of (P - Q Q^H) L^-H. */
static void add_panel(struct factor *f, const struct pool *pool, const int64_t *chosen, mat l)
{
    mat panel = mat_gather(pool->columns, chosen, l.rows),
        rows = mat_gather(pool->rows, chosen, l.rows);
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
    double largest = left[order[0]];
    run_free(left);
    int64_t size = most(4, least(run_settings(run)->tile / 3, 2 * (f->q.cols - f->done) + 32));
    size = least(size, f->y.rows - f->done);
    int64_t *chosen = run_alloc(run, size, sizeof *chosen);
    struct pool pool = gather_pool(f, order, size);
    mat l = choose_pivots(f, &pool, largest, chosen);
    /* What is left of a true projector has a diagonal that sums to its rank. */
    if (l.rows == 0 || largest * (double)f->y.rows < 0.5)
        run_fail(run, QEIG_ERROR_ACCURACY, "a projector has less than its rank");
    add_panel(f, &pool, chosen, l);
    mat_free(l);
    mat_free(pool.columns);
    mat_free(pool.rows);
    run_free(chosen);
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
    struct factor f = {
        .y = y, .q = mat_like(y, y.rows, rank), .side = side, .left = mat_diagonal(y)};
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
