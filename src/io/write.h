/* The writers. A file's format follows its extension. */
#ifndef QEIG_IO_WRITE_H
#define QEIG_IO_WRITE_H

#include <stdio.h>

#include "io/table.h"

enum format {
    FORMAT_UNKNOWN,
    FORMAT_NPY,
    FORMAT_MARKET,
    FORMAT_COMMAS,
    FORMAT_TABS,
    FORMAT_SPACES
};

enum format format_of(const char *path);

/* Writes the header, if the table holds the first column, and then the columns that it holds:
 * for .npy at their own place in the file. A `vector` has one dimension in .npy. */
void write_table(FILE *file, enum format format, const struct table *table, bool vector);

/* An SVG of the eigenvalues and their density. */
void write_plot(FILE *file, const double *values, int64_t count, int64_t first_index,
                const char *title);

#endif
