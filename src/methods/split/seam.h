/* From a chain of squarings to a spectral projector. */
#ifndef QEIG_METHODS_SPLIT_SEAM_H
#define QEIG_METHODS_SPLIT_SEAM_H

#include "methods/split/plan.h"

struct cut {
    mat sign; /* -1 on the lower `rank` eigenvectors, and +1 on the others */
    int64_t rank;
};

/* False if the plan's bounds were wrong. */
bool cut_spectrum(const struct problem *p, const struct cut_plan *plan, struct cut *cut);

#endif
