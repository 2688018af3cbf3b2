#include "io/table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/quota.h"

/* The input, and the least that any job adds to it. */
static const double COPIES = 3;

qeig_status table_require_room(qeig_type type, double rows, double cols, struct error *error)
{
    char purpose[96];
    snprintf(purpose, sizeof purpose, "solving a %.0f x %.0f matrix", rows, cols);
    if (require_memory(COPIES * rows * cols * (double)scalar_size(type), purpose, error))
        return error->status;
    if (fmax(rows, cols) > INT32_MAX)
        return error_set(error, QEIG_ERROR_INPUT, "a size above 2^31 - 1 is not supported");
    return QEIG_OK;
}

qeig_status table_allocate(struct table *table, qeig_type type, int64_t rows, int64_t cols,
                           struct error *error)
{
    table->type = type;
    table->rows = rows;
    table->cols = table->held_cols = cols;
    table->first_col = 0;
    table->data = calloc((size_t)most(1, rows * cols), scalar_size(type));
    if (!table->data)
        return error_set(error, QEIG_ERROR_MEMORY, "not enough memory: a matrix needs %.0f bytes",
                         (double)(rows * cols) * (double)scalar_size(type));
    return QEIG_OK;
}

qeig_status table_convert(struct table *table, qeig_type type, struct error *error)
{
    struct table converted = {0};
    if (!table->data || table->type == type)
        return QEIG_OK;
    table_allocate(&converted, type, table->rows, table->held_cols, error);
    if (!converted.data)
        return error->status;
    struct window from = table_window(table), to = table_window(&converted);
    for (int j = 0; j < to.shape.cols; j++)
        for (int i = 0; i < to.shape.rows; i++)
            put(to, i, j, get(from, i, j));
    free(table->data);
    table->data = converted.data;
    table->type = type;
    return QEIG_OK;
}

void table_note(struct table *table, const char *format, ...)
{
    char note[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    for (char *c = strchr(note, '\n'); c; c = strchr(c, '\n'))
        *c = ' ';
    text_add(&table->notes, "%s\n", note);
}

void labels_add(struct labels *labels, const char *label)
{
    text_add(&labels->all, "%s%c", label, 0);
    labels->count++;
}

void table_free(struct table *table)
{
    text_free(&table->row_labels.all);
    text_free(&table->column_labels.all);
    text_free(&table->notes);
    free(table->data);
    *table = (struct table){0};
}
