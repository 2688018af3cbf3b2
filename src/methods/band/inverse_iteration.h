/* Steps 3 and 4: a Filter trial for each value, and its acceptance. */
#ifndef QEIG_METHODS_BAND_INVERSE_ITERATION_H
#define QEIG_METHODS_BAND_INVERSE_ITERATION_H

#include "methods/band/banded.h"

/* One piece of the scaled band, and what is asked of its vectors. */
struct DESIGNATED aim {
    mat entries;
    const double *values; /* all of the piece's */
    int64_t first, count; /* the wanted ones */
    double size;          /* the norm of the whole band */
    double norm, delta;   /* that of A, on the band's scale, to which delta is relative */
};

/* In blocks of whole columns. A trial that has failed is a column of zeros. */
struct trials {
    mat x, scores;
};

struct trials run_trials(const struct aim *aim);
mat scores_for(mat x); /* zeros */

/* Gives each trial's Rayleigh quotient, or infinity if it failed. Returns the number that did. */
int64_t read_quotients(const struct trials *t, double *quotients);

/* Those from `first` on, and at most `count`. */
struct trials trials_part(const struct trials *t, int64_t first, int64_t count);

/* Measures again the trials that have changed, and drops those that fail. They lie in one tile.
 * An aim without entries drops none. */
void accept_trials(const struct aim *aim, struct trials t);

/* The residual that a trial may have. */
double trial_tolerance(const struct aim *aim);

#endif
