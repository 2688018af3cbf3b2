/* V diag(weights) V^H, and a check of it. */
#ifndef QEIG_NUMERICS_COMPOSE_H
#define QEIG_NUMERICS_COMPOSE_H

#include "numerics/norm.h"

/* For real weights, in a row. The result is Hermitian. */
mat compose(mat v, mat weights);

/* |F - V diag(weights) V^H|, where F and the weights may be complex though V is real. */
struct estimate composition_error(mat f, mat v, mat weights, double limit);

#endif
