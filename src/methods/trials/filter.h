/* Ben-Or and Eldar's Filter, and the ladder of squarings that all its trials share. */
#ifndef QEIG_METHODS_TRIALS_FILTER_H
#define QEIG_METHODS_TRIALS_FILTER_H

#include "tile/mat.h"

enum { MAX_RUNGS = 62 };

/* U, U^2, U^4, ... for U = exp(2 pi i A). */
struct ladder {
    int rungs;
    mat powers[MAX_RUNGS];
    double range;  /* the paper's M: a trial's power m lies in [1, M] */
    int squarings; /* of B^H B, which raise B to at least the paper's p */
};

/* For 0 <= A <= 0.9 I. */
void ladder_build(struct ladder *ladder, mat a, double range, double filter_power);
void ladder_free(struct ladder *ladder);

/* Runs one trial for each column of W, side by side, and leaves its unit vector there. */
void filter_trials(const struct ladder *ladder, mat w);

/* Removes what rounding in the high rungs has mixed into nearly exact eigenvectors. */
void filter_polish(const struct ladder *ladder, mat w);

#endif
