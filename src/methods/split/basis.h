#ifndef QEIG_METHODS_SPLIT_BASIS_H
#define QEIG_METHODS_SPLIT_BASIS_H

#include "tile/mat.h"

/* An orthonormal basis of the range of the projector P = (I + side Y) / 2, for side = -1 or +1. */
mat projector_basis(mat y, double side, int64_t rank);

/* Q^H A Q */
mat restrict_to(mat a, mat q);

#endif
