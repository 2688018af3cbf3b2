#include <inttypes.h>
#include <math.h>

#include "api/context.h"
#include "codelets/cpu/columns.h"

/* This rank's rows of global column `col` that belong to the matrix. */
static void rows_to_read(const struct array *array, int64_t col, int64_t *first, int64_t *end)
{
    struct dealing rows = array->layout.rows;
    *first = array->uplo == 'L' ? dealt_count(rows, rows.mine, col) : 0;
    *end = dealt_count(rows, rows.mine, array->uplo == 'U' ? col + 1 : array->m.rows);
}

static double largest_in(struct window w, int64_t j, int64_t first, int64_t end)
{
    return largest_part(part(w, (int)first, (int)j, (int)(end - first), 1));
}

/* The imaginary part of a diagonal entry is no part of a Hermitian matrix. */
static double largest_in_column(struct window w, int64_t j, int64_t first, int64_t end,
                                int64_t diagonal)
{
    if (diagonal < first || diagonal >= end)
        return largest_in(w, j, first, end);
    double entry = get(w, (int)diagonal, (int)j).re;
    return fmax(isfinite(entry) ? fabs(entry) : INFINITY,
                fmax(largest_in(w, j, first, diagonal), largest_in(w, j, diagonal + 1, end)));
}

qeig_status array_scan(struct array *array, const char *name, struct error *error)
{
    struct dealing rows = array->layout.rows, cols = array->layout.cols;
    struct window w = {array->m.data,
                       {.down = 1, .across = array->m.ld, .type = (int)array->m.type}};
    array->largest = 0;
    for (int64_t j = 0, count = dealt_count(cols, cols.mine, array->m.cols); j < count; j++) {
        int64_t col = dealt_global(cols, cols.mine, j), first = 0, end = 0;
        int64_t diagonal = array->uplo ? dealt_count(rows, rows.mine, col) : -1;
        if (array->uplo && dealt_global(rows, rows.mine, diagonal) != col)
            diagonal = -1;
        rows_to_read(array, col, &first, &end);
        array->largest = fmax(array->largest, largest_in_column(w, j, first, end, diagonal));
        if (isfinite(array->largest))
            continue;
        while (isfinite(largest_in_column(w, j, first, first + 1, diagonal)))
            first++;
        return error_set(error, QEIG_ERROR_INPUT,
                         "%s is not finite in row %" PRId64 ", column %" PRId64 " (counted from 1)",
                         name, dealt_global(rows, rows.mine, first) + 1, col + 1);
    }
    return QEIG_OK;
}
