/* The `split` method: spectral divide and conquer in O(n^3). */
#ifndef QEIG_SPECTRAL_SPLIT_H
#define QEIG_SPECTRAL_SPLIT_H

#include "spectral/seam.h"

/* The wanted pairs, ascending. Overwrites p.a and frees it. */
struct eigen split_solve(struct problem p);

/* The same, after parting a matrix that is block diagonal under a permutation. */
struct eigen split_solve_components(struct problem p);

/* Centres the block and its slice, and returns what to add to its eigenvalues. */
double centre_problem(struct problem *p);

/* Estimates the density of a centred block, and raises p->norm by what it shows. */
struct density *survey(struct problem *p, double centre);

/* Is every vector an eigenvector, to within delta? */
bool is_flat(const struct problem *p, const struct density *d);

#endif
