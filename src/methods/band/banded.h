/* A Hermitian band, and blocks of vectors for it. */
#ifndef QEIG_METHODS_BAND_BANDED_H
#define QEIG_METHODS_BAND_BANDED_H

#include <math.h>

#include "tile/mat.h"

/* B is zero between its pieces. From row `order` on it is `flat` times the identity. */
struct band {
    mat entries; /* the first `order` columns, times `scale` */
    int64_t n, order, width;
    int64_t pieces, *starts; /* `starts` ends with `order` */
    double centre, scale, flat;
    bool keeps_grading; /* no random reflector has blurred its small values */
};

static inline double band_scale_for(double norm)
{
    return norm > 0 ? ldexp(1, -ilogb(norm)) : 1;
}

void band_free(struct band *b);

/* Zeros, with the room around them that the vector kernels need. */
mat band_entries_new(struct run *run, qeig_type type, int64_t width, int64_t n);

/* A matrix whose tiles are blocks of whole columns, in the type of the entries. */
mat column_blocks_for(mat entries, int64_t cols);

/* X = B X, for the piece of B that `entries` views. X is in blocks of whole columns. */
void band_times(mat entries, mat x);

#endif
