/* The first look that a method takes at a block. */
#ifndef QEIG_NUMERICS_SURVEY_H
#define QEIG_NUMERICS_SURVEY_H

#include "numerics/density.h"
#include "numerics/eigen.h"

/* Centres the block and its slice, and returns what to add to its eigenvalues. */
double centre_problem(struct problem *p);

/* Estimates the density of a centred block, and raises p->norm by what it shows. */
struct density *survey(struct problem *p, double centre);

/* Is every vector an eigenvector, to within delta? */
bool is_flat(const struct problem *p, const struct density *d);

#endif
