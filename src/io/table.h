/* A matrix in memory, as read from a file or to be written to one. */
#ifndef QEIG_IO_TABLE_H
#define QEIG_IO_TABLE_H

#include "base/entry.h"
#include "base/error.h"
#include "base/scalar.h"
#include "base/text.h"

/* How finely the file's numbers were printed. Zeroed for binary files and for integers. */
struct print_precision {
    int digits;     /* the most significant digits of any number */
    int last_place; /* the finest decimal place, as a power of ten */
    bool fractional;
    int64_t nonzero, long_fractions; /* numbers; the second have five digits or more */
};

/* Each ends with a zero byte. Starts zeroed. */
struct labels {
    struct text all;
    int64_t count;
};

/* Columns [first_col, first_col + held_cols) of a matrix, column-major. */
struct table {
    qeig_type type;
    bool ends_in_totals; /* the last row seems to hold the sums of the others */
    int64_t rows, cols, first_col, held_cols;
    void *data;
    int64_t members; /* of a stack, whose square matrices lie side by side; or 0 */
    struct print_precision printed;
    struct labels row_labels, column_labels;
    struct text notes;  /* a line for everything that the reader left out or had to decide */
    int64_t empty_line; /* the first line of empty cells alone */
    int64_t odd_line;   /* the first line with a number that is not finite */
};

/* Zeros, for all columns. */
qeig_status table_allocate(struct table *table, qeig_type type, int64_t rows, int64_t cols,
                           struct error *error);

/* Fails at once if an input of this size and its solve cannot fit in memory. */
qeig_status table_require_room(qeig_type type, double rows, double cols, struct error *error);

void table_note(struct table *table, const char *format, ...) PRINTF_LIKE(2);
void labels_add(struct labels *labels, const char *label);

qeig_status table_convert(struct table *table, qeig_type type, struct error *error);
void table_free(struct table *table);

/* Indexed by row and by held column. */
static inline struct window table_window(const struct table *t)
{
    return (struct window){t->data,
                           {0, 1, t->rows, (int)t->rows, (int)t->held_cols, (int)t->type, 0}};
}

#endif
