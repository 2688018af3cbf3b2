/* Step 5: makes the accepted trials orthonormal, and drops those that repeat others. */
#ifndef QEIG_METHODS_BAND_MERGE_H
#define QEIG_METHODS_BAND_MERGE_H

#include "methods/band/inverse_iteration.h"

void merge_trials(const struct aim *aim, const struct trials *t);

#endif
