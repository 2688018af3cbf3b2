/* The sizes that `band` works in. They follow the node and the matrix, never the workers. */
#ifndef QEIG_METHODS_BAND_SHAPES_H
#define QEIG_METHODS_BAND_SHAPES_H

#include "tile/mat.h"

struct shapes {
    int64_t width;
    int64_t edge;           /* of the tiles under reduction: a multiple of the width */
    int64_t reflectors;     /* that are joined into one block: a multiple of the width */
    int64_t delayed_panels; /* whose updates go at once; with 0, each is part of the next pass */
};

struct shapes shapes_for(const struct settings *settings, qeig_type type, int64_t n);

/* The same for the rows and for the columns of a general matrix. */
void shapes_for_sides(const struct settings *settings, mat a, int64_t width,
                      struct shapes shapes[2]);
int64_t width_for_svd(const struct settings *settings, int64_t n);
int64_t width_for_qr(int64_t n);

/* Columns of the band that one task of the chase takes. */
int64_t segment_length(const struct settings *settings, int64_t width, int64_t n);

/* Trials that are merged together, and the multiple of that which one task runs. */
int64_t trials_in_block(const struct settings *settings);
int64_t trials_in_task(const struct settings *settings, qeig_type type, int64_t n, int64_t width);

#endif
