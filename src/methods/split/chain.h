/* Chains of squarings that drive a spectrum to -1 and +1. */
#ifndef QEIG_METHODS_SPLIT_CHAIN_H
#define QEIG_METHODS_SPLIT_CHAIN_H

#include "tile/mat.h"

enum { MAX_CHAIN = 96 };

/* low <= seam_low < seam_high <= high: what lies outside the seam is decided. */
struct bounds {
    double low, seam_low, seam_high, high;
};

/* X = (A - low) / (high - low), and then for each step X <- base + gain (X - centre)^2. */
struct chain {
    struct bounds bounds;
    int length;
    struct fold {
        double base, gain, centre;
    } steps[MAX_CHAIN];
};

/* Brings X within `tolerance` of 0 below the seam, and of 1 above it. False if that is too far. */
bool chain_design(struct chain *chain, struct bounds bounds, double tolerance);

/* Y = 2 X - I, for a matrix and for a number. */
mat chain_apply(const struct chain *chain, mat a);
double chain_at(const struct chain *chain, double value);

/* The value in the seam that the chain sends to 0. */
double chain_crossing(const struct chain *chain);

#endif
