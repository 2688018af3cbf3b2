#include <stdlib.h>

#include "base/forest.h"
#include "codelets/cpu/columns.h"
#include "codelets/cpu/windows.h"

/* A sparse matrix is mostly tiles like this, and this test is the fast one. */
static bool is_negligible(struct window a, double threshold)
{
    for (int j = 0; j < a.shape.cols; j++)
        if (!(2 * largest_part(columns_of(a, j, 1)) <= threshold))
            return false;
    return true;
}

/* Without a square, which a tiny entry would lose. */
static bool is_above(struct number z, double threshold)
{
    return !(fabs(z.re) + fabs(z.im) <= threshold);
}

static int lowest_diagonal(struct window a, double threshold)
{
    int lowest = -a.shape.cols;
    for (int j = 0; j < a.shape.cols; j++)
        for (int i = a.shape.rows - 1; i >= 0 && i - j > lowest; i--)
            lowest = is_above(get(a, i, j), threshold) ? i - j : lowest;
    return lowest;
}

qeig_status cpu_connect(const struct call *call)
{
    struct window a = call->w[1];
    int rows = a.shape.rows, count = rows + a.shape.cols, sets = count;
    int64_t *parent = calloc((size_t)count, sizeof *parent);
    if (!parent)
        return QEIG_ERROR_MEMORY;
    forest_init(parent, count);
    double threshold = call->p.alpha.re;
    bool empty = is_negligible(a, threshold);
    for (int j = 0; j < a.shape.cols && sets > 1 && !empty; j++) {
        /* Once a dense tile has joined all rows, one entry settles each further column. */
        bool rows_joined = sets == a.shape.cols - j + 1 && j > 0;
        for (int i = 0; i < rows; i++) {
            if (!is_above(get(a, i, j), threshold))
                continue;
            sets -= forest_join(parent, i, rows + j);
            if (rows_joined)
                break;
        }
    }
    for (int k = 0; k < count; k++)
        put(call->w[0], 0, k, number((double)forest_root(parent, k), 0));
    put(call->w[0], 0, count, number(empty ? 0 : a.shape.cols + lowest_diagonal(a, threshold), 0));
    free(parent);
    return QEIG_OK;
}
