/* The wide part of the reduction: one pass over the tiles for each panel. */
#include "methods/band/reduction.h"

static mat products_of(const struct reduction *r, int64_t i, int64_t j, int64_t first,
                       int64_t count)
{
    return mat_block(r->products, i * r->shapes.width, 2 * j * r->shapes.edge + first,
                     r->shapes.width, count);
}

static void pass_over(const struct reduction *r, int64_t k, int64_t i, int64_t j)
{
    struct span rows = span_of(r, k, i), cols = span_of(r, k, j);
    struct pass_arguments how = {
        .updates = k > 0, .diagonal = i == j, .new_first = row_of_v(r, k) == 0};
    submit_pass(products_of(r, i, j, 0, cols.count + (i == j ? 0 : rows.count)),
                mat_block(r->a, rows.first, cols.first, rows.count, cols.count),
                spanned(r->thin, rows), spanned(r->thin, cols), how);
}

/* The products for the rows of tile i that one rank holds. */
static struct views list_products(const struct reduction *r, int64_t k, int64_t i, int rank)
{
    int64_t rows = span_of(r, k, i).count;
    struct views list = {.at = r->lists};
    for (int64_t j = first_tile(r, k); j < r->tiles; j++) {
        list.at[list.count] = j < i ? products_of(r, i, j, span_of(r, k, j).count, rows)
                                    : products_of(r, j, i, 0, rows);
        list.count += owner_of(list.at[list.count]) == rank;
    }
    return list;
}

/* Adds the products up where they lie, and lists the sums. */
static struct views list_sums(const struct reduction *r, int64_t k, int64_t i)
{
    struct views sums = {.at = r->lists + r->tiles};
    for (int rank = 0; rank < rank_count(r->run); rank++) {
        struct views terms = list_products(r, k, i, rank);
        sums.at[sums.count] =
            spanned(mat_rows(r->sums, rank * r->shapes.width, r->shapes.width), span_of(r, k, i));
        if (terms.count > 0)
            submit_add_up(sums.at[sums.count++], terms);
    }
    return sums;
}

/* The cheap tiles come last, to even the end out. */
void update_and_multiply(const struct reduction *r, int64_t k)
{
    int64_t first = first_tile(r, k);
    for (int64_t j = r->tiles - 1; j >= first; j--)
        for (int64_t i = j + 1; i < r->tiles; i++)
            pass_over(r, k, i, j);
    for (int64_t i = r->tiles - 1; i >= first; i--)
        pass_over(r, k, i, i);
    for (int64_t i = first; i < r->tiles; i++)
        submit_sum(spanned(r->thin, span_of(r, k, i)), squares_of(r->summaries, i),
                   squares_of(r->factors, i),
                   mat_exists(r->sums) ? list_sums(r, k, i) : list_products(r, k, i, 0),
                   row_of_v(r, k));
}
