/* A singular value decomposition of a matrix with at least as many rows as columns. */
#ifndef QEIG_NUMERICS_SINGULAR_H
#define QEIG_NUMERICS_SINGULAR_H

#include "numerics/eigen.h"

struct singular {
    double *values; /* descending */
    mat u, v;
    /* Only where there are no vectors. It is of [0 A^H; A 0], and its Q has the rows of v first. */
    struct similarity *similarity;
};

/* With a thin U, from the pairs that p.solve finds for Gram matrices. p.a is not zero, and is
 * freed. */
struct singular svd_by_gram_matrices(struct problem p);

#endif
