/* Newton's method on a whole set of approximate eigenvectors. */
#ifndef QEIG_NUMERICS_REFINE_H
#define QEIG_NUMERICS_REFINE_H

#include "numerics/density.h"
#include "numerics/eigen.h"

/* What a solve in single precision reaches. */
#define SINGLE_DELTA 1e-4

/* Is a solve in single precision and its refinement cheaper than a solve in double? */
bool refinement_pays(const struct problem *p, const struct density *d);

/* Improves all n pairs until they meet delta; false if they are too far off. `e` may come without
 * values. p->a is kept. */
bool refine(const struct problem *p, struct eigen *e);

#endif
