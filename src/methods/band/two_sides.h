/* Step 1 of the SVD: A = Q B P^H for an upper band B. A has at least as many rows as columns. */
#ifndef QEIG_METHODS_BAND_TWO_SIDES_H
#define QEIG_METHODS_BAND_TWO_SIDES_H

#include "methods/band/back.h"
#include "methods/band/banded.h"
#include "numerics/eigen.h"

/* Returns [0 B^H; B 0], with the rows of v and of u in turn. Frees p->a. */
struct band reduce_from_both_sides(struct problem *p, struct basis *q, struct basis *right);

/* A = Q R. Returns the square R, whose lower triangle is rounding noise. Frees A. */
mat reduce_from_the_left(mat a, struct basis *q);

#endif
