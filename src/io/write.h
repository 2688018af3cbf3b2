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
    FORMAT_SPACES,
    FORMAT_MATLAB,
    FORMAT_HDF5
};

enum format format_of(const char *path);

/* A MAT-file of version 5 has 2 GiB for a variable. */
static inline bool format_holds(enum format format, double bytes)
{
    return format != FORMAT_MATLAB || bytes < INT32_MAX - 1024;
}

/* The extensions that this build writes, as a phrase. */
extern const char known_extensions[];

struct writing {
    enum format format;
    const char *name;            /* of the array, in a format that has names */
    bool vector;                 /* it has one dimension, in a format that can say so */
    const struct labels *labels; /* of the rows, for delimited text; or NULL */
};

/* Writes the header, if the table holds the first column, and then the columns that it holds:
 * for .npy at their own place in the file. False if the format's library failed. */
bool write_table(FILE *file, const struct writing *how, const struct table *table);

bool write_matlab(FILE *file, const struct table *table, const char *name);
bool write_hdf5(FILE *file, const struct table *table, const char *name, bool vector);

/* An SVG of the eigenvalues and their density. */
void write_plot(FILE *file, const double *values, int64_t count, int64_t first_index,
                const char *title);

#endif
