/* Eigenpairs at the ends of a spectrum, by Filter trials on a thin block of vectors. */
#ifndef QEIG_METHODS_SPLIT_PEEL_H
#define QEIG_METHODS_SPLIT_PEEL_H

#include "methods/split/plan.h"

/* Both are false if the iteration does not converge at the planned price. */
bool peel_outliers(const struct problem *p, const struct peel_plan *plan, struct eigen *found);
bool peel_edge(const struct problem *p, const struct peel_plan *plan, bool lower,
               struct eigen *found);

#endif
