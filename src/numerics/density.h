/* Where a matrix's eigenvalues lie, from Lanczos quadrature on one random probe. */
#ifndef QEIG_NUMERICS_DENSITY_H
#define QEIG_NUMERICS_DENSITY_H

#include "tile/mat.h"

enum { MAX_LANCZOS_STEPS = 256, MAX_CELLS = MAX_LANCZOS_STEPS + 64 };

/* A cell with more than this share is a cluster, whose inside is not known. */
#define HEAVY_SHARE 0.15

/* An interval with its share of the eigenvalues; `before` is the share of all earlier cells. */
struct cell {
    double low, high, share, before;
};

struct density {
    int64_t n;
    double low, high;             /* bounds on the spectrum, very likely */
    double inner_low, inner_high; /* the spectrum reaches at least this far */
    int count;
    struct cell cells[MAX_CELLS]; /* ascending */
};

/* Shifts A so that its trace is 0, and returns what to add to its eigenvalues. */
double centre_spectrum(mat a);

/* A cluster narrower than `flat` need not be resolved. A bound fails with a probability of 3e-3,
 * or, if `sure`, of 1e-8. Free the result with run_free. */
struct density *density_estimate(mat a, double flat, bool sure);

double density_share_below(const struct density *d, double value);
double density_quantile(const struct density *d, double share);

/* The standard error of a share. */
double density_uncertainty(const struct density *d, double share);

#endif
