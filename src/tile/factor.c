/* Triangular factors and solves, and the tasks that take a whole small matrix. */
#include "tile/small_tasks.h"
#include "tile/store.h"

static double cube(int64_t n)
{
    return (double)n * (double)n * (double)n;
}

/* X = X L^-H where L, and each row of X, lies in one tile. */
static void solve_panel(mat x, mat l)
{
    for (int64_t i = 0, rows; i < x.rows; i += rows) {
        rows = rows_in_tile(x, i);
        struct operand piece = operand_at(x, i, 0, rows, x.cols, UPDATE);
        if (piece.tile->written)
            task_submit(mat_run(x), &(struct task){.codelet = CODELET_TRSM,
                                                   .count = 2,
                                                   .operand = {piece, whole(l, READ)},
                                                   .flops = (double)(rows * x.cols * x.cols)});
    }
    drop_copies(l);
}

void mat_solve_adjoint(mat x, mat l)
{
    for (int64_t k = 0, width; k < x.cols; k += width) {
        width = least(columns_in_tile(x, k), least(rows_in_tile(l, k), columns_in_tile(l, k)));
        int64_t next = k + width, rest = x.cols - next;
        mat panel = mat_columns(x, k, width);
        solve_panel(panel, mat_block(l, k, k, width, width));
        mat_multiply(-1, panel, adjoint(mat_block(l, next, k, rest, width)), 1,
                     mat_columns(x, next, rest));
    }
}

mat mat_cholesky(mat a)
{
    int64_t n = a.rows;
    mat l = mat_like(a, n, n);
    for (int64_t k = 0, width; k < n; k += width) {
        width = columns_in_tile(l, k);
        mat panel = mat_block(l, k, k, n - k, width), top = mat_rows(panel, 0, width);
        mat_add(1, mat_block(a, k, k, n - k, width), 0, panel);
        mat_multiply(-1, mat_block(l, k, 0, n - k, k), adjoint(mat_block(l, k, 0, width, k)), 1,
                     panel);
        task_submit(mat_run(a), &(struct task){.codelet = CODELET_CHOLESKY,
                                               .count = 1,
                                               .operand = {whole(top, UPDATE)},
                                               .flops = cube(width) / 3});
        solve_panel(mat_rows(panel, width, n - k - width), top);
    }
    return l;
}

static mat in_one_tile(mat a)
{
    mat tile = mat_new_tile(mat_run(a), mat_type(a), a.rows, a.cols);
    mat_add(1, a, 0, tile);
    return tile;
}

mat mat_pivoted_cholesky(mat a, double floor, mat *pivots)
{
    mat l = in_one_tile(a);
    *pivots = mat_new_tile(mat_run(a), QEIG_DOUBLE, 2, a.rows);
    task_submit(mat_run(a), &(struct task){.codelet = CODELET_PIVOTED_CHOLESKY,
                                           .count = 2,
                                           .operand = {whole(l, UPDATE), whole(*pivots, WRITE)},
                                           .p.alpha.re = floor,
                                           .flops = cube(a.rows) / 3});
    return l;
}

static void note_leaf(mat a)
{
    struct tally *tally = run_tally(mat_run(a));
    tally->largest_leaf = most(tally->largest_leaf, a.rows);
}

mat mat_small_eigenvectors(mat a, bool cautious, mat *values)
{
    mat v = in_one_tile(a);
    *values = mat_new_tile(mat_run(a), QEIG_DOUBLE, 1, a.rows);
    note_leaf(a);
    if (!cautious && a.rows > WORKERS_FROM && rank_count(mat_run(a)) == 1 && share_leaf(v, *values))
        return v;
    task_submit(mat_run(a), &(struct task){.codelet = CODELET_LEAF,
                                           .p.extra = cautious,
                                           .count = 2,
                                           .operand = {whole(v, UPDATE), whole(*values, WRITE)},
                                           .flops = 10 * cube(a.rows) / 3});
    return v;
}

void mat_small_svd(mat a, mat *u, mat *values, mat *v)
{
    *u = in_one_tile(a);
    *v = mat_new_tile(mat_run(a), mat_type(a), a.rows, a.rows);
    *values = mat_new_tile(mat_run(a), QEIG_DOUBLE, 1, a.rows);
    note_leaf(a);
    task_submit(mat_run(a), &(struct task){.codelet = CODELET_SMALL_SVD,
                                           .count = 3,
                                           .operand = {whole(*u, UPDATE), whole(*v, WRITE),
                                                       whole(*values, WRITE)},
                                           .flops = 21 * cube(a.rows)});
}
