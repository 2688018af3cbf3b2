/* Takes k known eigenvectors out of a matrix at O(n^2 k), with block reflectors. */
#ifndef QEIG_NUMERICS_DEFLATE_H
#define QEIG_NUMERICS_DEFLATE_H

#include "numerics/eigen.h"

/* H = I - F F^H, acting on the last F.rows coordinates. The list starts with the latest. */
struct reflector {
    mat f;
    struct reflector *earlier;
};

/* Replaces `*a` by its restriction to the complement of the orthonormal columns of Z. */
struct reflector *deflate_pairs(mat *a, mat z);

/* The pairs `found`, followed by the pairs `rest` of the deflated matrix. Frees its arguments. */
struct eigen inflate_pairs(struct reflector *reflectors, struct eigen found, struct eigen rest);

#endif
