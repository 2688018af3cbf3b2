/* The wide part of the reduction: one pass over the tiles for each panel. */
#include "methods/band/reduction.h"

static mat products_of(const struct reduction *r, int64_t i, int64_t j, int64_t first,
                       int64_t count)
{
    return mat_block(r->products, i * r->shapes.width, 2 * j * r->shapes.edge + first,
                     r->shapes.width, count);
}

static void submit_pass(const struct reduction *r, int64_t k, int64_t i, int64_t j)
{
    struct span rows = span_of(r, k, i), cols = span_of(r, k, j);
    int flags = (k ? PASS_UPDATES : 0) | (i == j ? PASS_DIAGONAL : 0) |
                (row_of_v(r, k) ? 0 : PASS_NEW_FIRST);
    double flops =
        (k ? 8.0 : 4.0) / (1 + (i == j)) * (double)(rows.count * cols.count * r->shapes.width);
    task_submit(r->run,
                &(struct task){
                    CODELET_PASS,
                    4,
                    {whole(products_of(r, i, j, 0, cols.count + (i == j ? 0 : rows.count)), WRITE),
                     operand_at(r->a, rows.first, cols.first, rows.count, cols.count, UPDATE),
                     whole(spanned(r->thin, rows), READ), whole(spanned(r->thin, cols), READ)},
                    .p.extra = flags,
                    .flops = flops});
}

/* Lists the products for the rows of tile i that one rank holds. */
static int list_products(const struct reduction *r, int64_t k, int64_t i, int rank,
                         struct operand *list)
{
    int64_t rows = span_of(r, k, i).count;
    int count = 0;
    for (int64_t j = first_tile(r, k); j < r->tiles; j++) {
        list[count] = whole(j < i ? products_of(r, i, j, span_of(r, k, j).count, rows)
                                  : products_of(r, j, i, 0, rows),
                            READ);
        count += list[count].tile->owner == rank;
    }
    return count;
}

/* Adds the products up where they lie, and lists the sums. */
static int list_sums(const struct reduction *r, int64_t k, int64_t i, struct operand *list)
{
    struct operand *terms = list + task_ranks(r->run);
    int count = 0;
    for (int rank = 0; rank < task_ranks(r->run); rank++) {
        mat sum =
            spanned(mat_rows(r->sums, rank * r->shapes.width, r->shapes.width), span_of(r, k, i));
        int listed = list_products(r, k, i, rank, terms);
        if (listed == 0)
            continue;
        task_submit(r->run, &(struct task){CODELET_ADD_UP,
                                           1,
                                           {whole(sum, WRITE)},
                                           .flops = (double)(listed * sum.rows * sum.cols),
                                           terms,
                                           listed});
        list[count++] = whole(sum, READ);
    }
    return count;
}

static void submit_sum(const struct reduction *r, int64_t k, int64_t i)
{
    mat thin = spanned(r->thin, span_of(r, k, i));
    int64_t b = r->shapes.width;
    int count =
        mat_exists(r->sums) ? list_sums(r, k, i, r->more) : list_products(r, k, i, 0, r->more);
    task_submit(r->run,
                &(struct task){CODELET_SUM,
                               3,
                               {whole(thin, UPDATE), whole(squares_of(r->summaries, i), WRITE),
                                whole(squares_of(r->turns, i), READ)},
                               .p.row = row_of_v(r, k),
                               .flops = (double)(thin.cols * b * (4 * b + count)),
                               r->more,
                               count});
}

/* The cheap tiles come last, to even the end out. */
void multiply_by_reflector(const struct reduction *r, int64_t k)
{
    int64_t first = first_tile(r, k);
    for (int64_t j = r->tiles - 1; j >= first; j--)
        for (int64_t i = j + 1; i < r->tiles; i++)
            submit_pass(r, k, i, j);
    for (int64_t i = r->tiles - 1; i >= first; i--)
        submit_pass(r, k, i, i);
    for (int64_t i = first; i < r->tiles; i++)
        submit_sum(r, k, i);
}
