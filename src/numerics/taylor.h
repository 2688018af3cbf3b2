/* exp(i X) = cos X + i sin X for Hermitian X, in X's own type, so real input stays real. */
#ifndef QEIG_NUMERICS_TAYLOR_H
#define QEIG_NUMERICS_TAYLOR_H

#include "tile/mat.h"

struct rotation {
    mat cosine, sine;
    int halvings; /* this is the rotation by X / 2^halvings */
};

/* Taylor terms of a halved argument, for |X| <= radius. The number of halvings makes the fewest
 * products for an error of `tolerance` once they are undone. */
struct rotation rotation_from_taylor_terms(mat x, double radius, double tolerance);

/* Undoes one halving: (C + i S)^2 in two Hermitian products. */
void rotation_square(struct rotation *r);

/* exp(i phase) (C + i S), as one complex matrix. */
mat rotation_as_unitary(const struct rotation *r, double phase);
void rotation_free(struct rotation *r);

#endif
