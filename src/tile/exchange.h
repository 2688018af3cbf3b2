/* Between the caller's arrays and tiles. */
#ifndef QEIG_TILE_EXCHANGE_H
#define QEIG_TILE_EXCHANGE_H

#include "base/entry.h"
#include "base/layout.h"
#include "tile/mat.h"

/* A caller's matrix, which stands for 2^exponent times the tiled one. */
struct array {
    qeig_matrix m; /* absent if `present` is false */
    bool present;
    char uplo; /* 'L', 'U', or 0 for a general matrix */
    int exponent;
    double largest; /* real or imaginary part of an entry, after scaling */
    struct layout layout;
};

/* Gives no matrix for an absent array. */
mat mat_import(struct run *run, const struct array *array, qeig_type type);

/* The same for a matrix that only meets probes. Its tiles stay on the ranks that have their
 * entries. */
mat mat_import_to_read(struct run *run, const struct array *array, qeig_type type);

/* Writes the first columns of the array, if it is present. */
void mat_export(mat a, const struct array *array);

/* For an array that one process holds. */
static inline struct window array_window(const struct array *array)
{
    qeig_matrix m = array->m;
    return (struct window){m.data, {0, 1, m.ld, (int)m.rows, (int)m.cols, (int)m.type, 0}};
}

#endif
