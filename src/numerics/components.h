/* A matrix that is block diagonal under a permutation is solved block by block. */
#ifndef QEIG_NUMERICS_COMPONENTS_H
#define QEIG_NUMERICS_COMPONENTS_H

#include "numerics/eigen.h"

/* Each block goes to p.solve. */
solver solve_components;

/* The same for a matrix of any size, to which delta is then relative. */
solver solve_on_own_scale;

/* Each block that entries above `threshold` join goes to `solve`. */
struct eigen solve_by_blocks(struct problem p, double threshold, solver *solve);

#endif
