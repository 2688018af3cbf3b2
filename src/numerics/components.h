/* A matrix that is block diagonal under a permutation is solved block by block. */
#ifndef QEIG_NUMERICS_COMPONENTS_H
#define QEIG_NUMERICS_COMPONENTS_H

#include "numerics/eigen.h"

/* Each block goes to p.solve. */
solver solve_components;

/* Gives `solve` the rows of zeros, and all the others, as two problems. */
struct eigen solve_beside_zero_rows(struct problem p);

#endif
