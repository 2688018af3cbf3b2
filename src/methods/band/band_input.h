/* Input that is a narrow band already needs neither step 1 nor step 7. */
#ifndef QEIG_METHODS_BAND_BAND_INPUT_H
#define QEIG_METHODS_BAND_BAND_INPUT_H

#include "methods/band/banded.h"
#include "numerics/eigen.h"

bool is_band_already(const struct problem *p);

/* Frees p->a. */
struct band take_as_band(struct problem *p);

#endif
