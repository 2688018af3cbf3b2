#include <inttypes.h>
#include <math.h>

#include "api/context.h"
#include "base/entry.h"

/* This rank's rows of global column `col` that belong to the matrix. */
static void rows_to_read(const struct array *array, int64_t col, int64_t *first, int64_t *end)
{
    struct dealing rows = array->layout.rows;
    *first = array->uplo == 'L' ? dealt_count(rows, rows.mine, col) : 0;
    *end = dealt_count(rows, rows.mine, array->uplo == 'U' ? col + 1 : array->m.rows);
}

qeig_status array_scan(struct array *array, const char *name, struct error *error)
{
    struct dealing rows = array->layout.rows, cols = array->layout.cols;
    struct window w = {array->m.data,
                       {.down = 1, .across = array->m.ld, .type = (int)array->m.type}};
    double largest = 0;
    for (int64_t j = 0, count = dealt_count(cols, cols.mine, array->m.cols); j < count; j++) {
        int64_t col = dealt_global(cols, cols.mine, j), first = 0, end = 0;
        int64_t diagonal = array->uplo ? dealt_count(rows, rows.mine, col) : -1;
        if (array->uplo && dealt_global(rows, rows.mine, diagonal) != col)
            diagonal = -1;
        rows_to_read(array, col, &first, &end);
        for (int64_t i = first; i < end; i++) {
            struct number z = get(w, (int)i, (int)j);
            if (!isfinite(z.re) || !isfinite(z.im))
                return error_set(error, QEIG_ERROR_INPUT,
                                 "%s is not finite in row %" PRId64 ", column %" PRId64
                                 " (counted from 1)",
                                 name, dealt_global(rows, rows.mine, i) + 1, col + 1);
            largest = fabs(z.re) > largest ? fabs(z.re) : largest;
            largest = fabs(z.im) > largest && i != diagonal ? fabs(z.im) : largest;
        }
    }
    array->largest = largest;
    return QEIG_OK;
}
