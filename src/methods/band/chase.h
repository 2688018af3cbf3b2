/* Step 2, first half: scale B = H T H^H for a real tridiagonal T. */
#ifndef QEIG_METHODS_BAND_CHASE_H
#define QEIG_METHODS_BAND_CHASE_H

#include "methods/band/banded.h"

struct chase {
    mat tridiagonal; /* a diagonal entry, and the one below it, in each column */
    mat *sweeps;     /* H, in groups of sweeps, if it was kept */
    int64_t groups, width;
};

struct chase chase_band(const struct band *b, bool keep_reflectors);
void chase_free(struct chase *c);

/* X = H X, or H^H X, for X in blocks of whole columns. */
void chase_apply(const struct chase *c, bool transposed, mat x);

#endif
