/* The small eigenvalues of a graded matrix, in any order of its rows. */
#ifndef QEIG_NUMERICS_LEVELS_H
#define QEIG_NUMERICS_LEVELS_H

#include "numerics/eigen.h"

struct levels {
    int count;
    double finest; /* the largest value of the last level, if there was one */
};

/* Improves all the pairs of A, for which V^H A V is diagonal, as far as A's entries allow. `p`
 * gives the solvers and delta. V is `orthonormal` unless the problem has an overlap. */
struct levels resolve_levels(const struct problem *p, mat a, bool orthonormal, struct eigen *e);

#endif
