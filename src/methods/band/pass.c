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
        .updates = k > 0 && !is_delayed(r), .diagonal = i == j, .new_first = row_of_v(r, k) == 0};
    submit_pass(products_of(r, i, j, 0, cols.count + (i == j ? 0 : rows.count)),
                mat_block(r->a, rows.first, cols.first, rows.count, cols.count),
                spanned(r->thin, rows), spanned(r->thin, cols), how);
}

static struct views list_products(const struct reduction *r, int64_t k, int64_t i)
{
    int64_t rows = span_of(r, k, i).count;
    struct views list = {.at = r->lists};
    for (int64_t j = first_tile(r, k); j < r->tiles; j++)
        list.at[list.count++] = j < i ? products_of(r, i, j, span_of(r, k, j).count, rows)
                                      : products_of(r, j, i, 0, rows);
    return list;
}

/* Adds the products up on each rank that has some, and lists the sums. */
static struct views list_sums(const struct reduction *r, int64_t k, int64_t i)
{
    int64_t b = r->shapes.width;
    struct views products = list_products(r, k, i), sums = {.at = r->lists + r->tiles};
    sort_by_owner(products);
    for (int first = 0, end; first < products.count; first = end) {
        int rank = owner_of(products.at[first]);
        for (end = first + 1; end < products.count && owner_of(products.at[end]) == rank;)
            end++;
        sums.at[sums.count] = spanned(mat_rows(r->sums, rank * b, b), span_of(r, k, i));
        submit_add_up(sums.at[sums.count++], (struct views){products.at + first, end - first});
    }
    return sums;
}

static void sum_products(const struct reduction *r, int64_t k, int64_t i)
{
    struct views terms = mat_exists(r->sums) ? list_sums(r, k, i) : list_products(r, k, i);
    if (r->delay.panels > 0)
        terms.at[terms.count++] = correct_product(r, k, i);
    submit_sum(spanned(r->thin, span_of(r, k, i)), summary_of(r, i), r->factors, terms,
               row_of_v(r, k));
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
        sum_products(r, k, i);
}
