/* Steps 3 and 4: a Filter trial for each value, and its acceptance. */
#ifndef QEIG_METHODS_BAND_TRIALS_H
#define QEIG_METHODS_BAND_TRIALS_H

#include "methods/band/banded.h"

/* One piece of the scaled band, and what is asked of its vectors. */
struct aim {
    mat entries;
    const double *values; /* all of the piece's */
    int64_t first, count; /* the wanted ones */
    double size;          /* the norm of the whole band */
    double norm, delta;   /* that of A, on the band's scale, to which delta is relative */
};

/* In blocks of whole columns. A trial that has failed is a column of zeros. */
struct trials {
    mat x, scores;
    int64_t blocks;
};

struct trials run_trials(const struct aim *aim);

/* The columns of block k. */
mat block_of(mat all, int64_t k);

/* Measures again the trials of block k that have changed, and drops those that fail. */
void accept_trials(const struct aim *aim, const struct trials *t, int64_t k);

/* The residual that a trial may have. */
double trial_tolerance(const struct aim *aim);

#endif
