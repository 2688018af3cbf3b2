/* Steps 3 to 6 of the SVD, on the band [0 B^H; B 0]. Side 0 is v, and side 1 is u. */
#ifndef QEIG_METHODS_BAND_SINGULAR_VECTORS_H
#define QEIG_METHODS_BAND_SINGULAR_VECTORS_H

#include "methods/band/banded.h"
#include "numerics/singular.h"

/* Sets B's factors, as stripes. `values` are the band's, piece by piece. Column j is for the
 * singular value in row order[j] of B, where each piece has its own ascending. */
void band_singular_vectors(const struct problem *p, const struct band *b, const double *values,
                           const int64_t *order, qeig_type type, struct singular *s);

/* Between vectors of the band, or of the piece that `entries` views, and their two sides. The
 * results are times the factor, and in blocks of whole columns. A side that does not exist is zero.
 */
void separate_sides(mat entries, mat x, double factor, mat sides[2]);
mat interleave_sides(mat entries, const mat sides[2], double factor);

#endif
