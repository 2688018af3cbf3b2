/* From a chain of squarings to a spectral projector. */
#ifndef QEIG_METHODS_SPLIT_SEAM_H
#define QEIG_METHODS_SPLIT_SEAM_H

#include "methods/split/plan.h"

struct cut {
    mat sign; /* -1 on the lower `rank` eigenvectors, and +1 on the others */
    int64_t rank;
    bool aimed;     /* the target was taken into account */
    bool on_target; /* for a projector: the lower part is exactly the wanted slice */
    double gap;     /* between the two parts where it is known, and otherwise infinity */
};

/* False if the plan's bounds were wrong. With `aim`, the cut is put at the upper end of p->want
 * if the seam reaches that far. */
bool cut_spectrum(const struct problem *p, const struct cut_plan *plan, bool aim, struct cut *cut);

#endif
