/* Steps 3 to 6 on each piece of the band, and their vectors in one matrix. */
#ifndef QEIG_METHODS_BAND_VECTORS_H
#define QEIG_METHODS_BAND_VECTORS_H

#include "methods/band/banded.h"
#include "numerics/eigen.h"

/* The band's eigenvectors for the listed values, in stripes of the given type. The values are those
 * of bisect_pieces, and the list has no gap within a piece. */
mat band_vectors(const struct problem *p, const struct band *b, const double *values,
                 const int64_t *wanted, int64_t count, qeig_type type);

/* Column source[k] of the two parts, side by side, goes to column place[k] of Z, unless that is -1.
 * Frees the parts, of which the second may not exist. */
void hand_over(const mat parts[2], const int64_t *source, const int64_t *place, int64_t count,
               mat z);

#endif
