/* The `trials` method: Ben-Or and Eldar's algorithm. */
#ifndef QEIG_METHODS_TRIALS_TRIALS_H
#define QEIG_METHODS_TRIALS_TRIALS_H

#include "numerics/eigen.h"

/* `wanted` distinct eigenpairs, chosen at random, in no order. Overwrites p.a and frees it.
 * `*found` counts them as they come, so that it still tells how far a failed call got. */
struct eigen trials_solve(struct problem p, int64_t wanted, int64_t *found);

/* The paper's M for a block of size n. */
double trials_power_range(const struct settings *settings, qeig_type type, int64_t n);

/* How many trials run side by side. */
int64_t trials_wave(int64_t n);

#endif
