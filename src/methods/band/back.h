/* Step 7: products with the Q of the reduction. */
#ifndef QEIG_METHODS_BAND_BACK_H
#define QEIG_METHODS_BAND_BACK_H

#include "tile/mat.h"

/* I - V T V^H, on the last V.rows coordinates. */
struct block_reflector {
    mat v, t;
};

/* Q is the product of the blocks, of which there may be none. */
struct basis {
    struct block_reflector *blocks;
    int64_t count;
    qeig_type type;
};

/* Z = Q Z, or Q^H Z, for a Z from mat_new_stripes. */
void basis_apply(const struct basis *q, bool transposed, mat z);

/* The first `cols` columns of Q [U 0; 0 I], for a square U, which it frees. Q has a block. */
mat basis_times(const struct basis *q, int64_t rows, int64_t cols, mat u);

void basis_free(struct basis *q);

#endif
