/* Step 1: A = centre + Q B Q^H for a band B. */
#ifndef QEIG_METHODS_BAND_REDUCE_H
#define QEIG_METHODS_BAND_REDUCE_H

#include "methods/band/back.h"
#include "methods/band/banded.h"
#include "numerics/eigen.h"

/* Frees p->a. */
struct band reduce_to_band(struct problem *p, struct basis *q);

#endif
