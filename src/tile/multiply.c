/* Matrix products. Each window of C sums its terms in one fixed order, so that the bits do not
 * depend on the scheduler. */
#include "tile/store.h"

struct product {
    double alpha, beta;
    mat a, b, c;
    bool *begun; /* for each window of C: has beta been applied? */
    int *homes;  /* and its rank. In a thin product it follows the terms from rank to rank */
};

struct window_of_c {
    int64_t i, j, rows, cols, number;
};

/* Steps through the windows of C that lie in one tile of each operand. Start with a zeroed one. */
static bool next_window(const struct product *p, struct window_of_c *w)
{
    do {
        w->i += w->rows;
        if (w->i == p->c.rows) {
            w->i = 0;
            w->j += w->cols;
        }
        if (w->j == p->c.cols)
            return false;
        w->rows = least(rows_in_tile(p->c, w->i), rows_in_tile(p->a, w->i));
        w->cols = least(columns_in_tile(p->c, w->j), columns_in_tile(p->b, w->j));
    } while (mat_is_hermitian(p->c) && w->j >= w->i + w->rows);
    w->number++;
    return true;
}

static struct tile *tile_of(const struct product *p, const struct window_of_c *w)
{
    return operand_at(p->c, w->i, w->j, 1, 1, READ).tile;
}

static void add_term(const struct product *p, const struct window_of_c *w, int64_t k, int64_t depth)
{
    struct operand a = operand_at(p->a, w->i, k, w->rows, depth, READ);
    struct operand b = operand_at(p->b, k, w->j, depth, w->cols, READ);
    if (!a.tile->written || !b.tile->written)
        return;
    struct operand c = operand_at(p->c, w->i, w->j, w->rows, w->cols, UPDATE);
    double beta = p->begun[w->number] ? 1 : p->beta;
    if (beta == 0 || !c.tile->written) {
        beta = 0;
        c.access = WRITE;
    }
    bool triangle = mat_is_hermitian(p->c) && w->i == w->j && w->rows == w->cols;
    double flops = (triangle ? 1.0 : 2.0) * (double)(w->rows * w->cols) * (double)depth;
    p->begun[w->number] = true;
    task_submit(mat_run(p->c),
                &(struct task){.codelet = CODELET_GEMM,
                               .count = 3,
                               .operand = {c, a, b},
                               .p = {.alpha.re = p->alpha, .beta = beta, .extra = triangle},
                               .flops = flops,
                               .output = ROAMS});
}

/* Where every term was a zero tile, beta is still to be applied. */
static void scale_untouched(const struct product *p)
{
    for (struct window_of_c w = {0}; p->beta != 1 && next_window(p, &w);)
        if (!p->begun[w.number])
            mat_fill(mat_block(p->c, w.i, w.j, w.rows, w.cols), 0, p->beta);
}

void mat_multiply(double alpha, mat a, mat b, double beta, mat c)
{
    if (c.rows == 0 || c.cols == 0)
        return;
    struct product p = {alpha, beta, a, b, c, NULL, NULL};
    struct window_of_c last = {0};
    while (next_window(&p, &last))
        ;
    p.begun = run_alloc(mat_run(c), last.number + 1, sizeof(bool));
    p.homes = run_alloc(mat_run(c), last.number + 1, sizeof(int));
    for (struct window_of_c w = {0}; next_window(&p, &w);)
        p.homes[w.number] = tile_of(&p, &w)->owner;
    for (int64_t k = 0, depth; k < a.cols; k += depth) {
        depth = least(columns_in_tile(a, k), rows_in_tile(b, k));
        for (struct window_of_c w = {0}; next_window(&p, &w);)
            add_term(&p, &w, k, depth);
        drop_copies(mat_columns(a, k, depth));
        drop_copies(mat_rows(b, k, depth));
    }
    for (struct window_of_c w = {0}; next_window(&p, &w);)
        tile_move(mat_run(c), tile_of(&p, &w), p.homes[w.number], true);
    scale_untouched(&p);
    if (mat_is_hermitian(c))
        mirror_diagonal_tiles(c);
    run_free(p.homes);
    run_free(p.begun);
}

void multiply_tiles(double alpha, mat a, mat b, double beta, mat c)
{
    task_submit(mat_run(c),
                &(struct task){.codelet = CODELET_GEMM,
                               .count = 3,
                               .operand = {whole(c, beta == 0 ? WRITE : UPDATE), whole(a, READ),
                                           whole(b, READ)},
                               .p = {.alpha.re = alpha, .beta = beta},
                               .output = STAYS,
                               .flops = 2 * (double)(c.rows * c.cols) * (double)a.cols});
}

mat mat_product(mat a, mat b)
{
    mat c = mat_like(a, a.rows, b.cols);
    mat_multiply(1, a, b, 0, c);
    return c;
}

mat mat_hermitian_product(double alpha, mat a, mat b)
{
    mat c = mat_new_hermitian(mat_run(a), mat_type(a), a.rows);
    mat_multiply(alpha, a, b, 0, c);
    return c;
}
