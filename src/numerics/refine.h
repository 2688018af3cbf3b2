/* Newton's method on a whole set of approximate eigenvectors. */
#ifndef QEIG_NUMERICS_REFINE_H
#define QEIG_NUMERICS_REFINE_H

#include "numerics/eigen.h"

/* Improves all n pairs until they meet delta; false if they are too far off. `e` may come without
 * values. p->a is kept. */
bool refine(const struct problem *p, struct eigen *e);

#endif
