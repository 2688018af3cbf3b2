/* Step 6: what the trials missed spans the complement of what they found. */
#ifndef QEIG_METHODS_BAND_REST_H
#define QEIG_METHODS_BAND_REST_H

#include "methods/band/inverse_iteration.h"
#include "numerics/eigen.h"

/* The `missing` pairs of the piece that the columns of X, orthonormal or zero, leave out. */
struct eigen solve_rest(const struct problem *p, const struct aim *aim, mat x, int64_t missing);

#endif
