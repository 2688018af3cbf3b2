/* A problem that is small enough for one task. */
#ifndef QEIG_NUMERICS_LEAF_H
#define QEIG_NUMERICS_LEAF_H

#include "numerics/eigen.h"

/* Frees p->a. */
struct eigen solve_leaf(const struct problem *p);

#endif
