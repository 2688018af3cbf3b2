/* Which eigenvalues are wanted, and how finely they are known. */
#ifndef QEIG_BASE_SLICE_H
#define QEIG_BASE_SLICE_H

#include <math.h>

#include "base/scalar.h"

/* A part of the spectrum. Zeroed, it is the whole. */
struct slice {
    enum { WHOLE, BY_INDEX, BY_VALUE } kind;
    int64_t first, end; /* first <= index < end */
    double low, high;   /* low < value <= high */
};

/* Values closer than this cannot be told apart in a matrix of this order and norm. */
static inline double resolution_for(qeig_type type, int64_t n, double norm)
{
    return (20 + sqrt((double)n)) * epsilon(type) * norm;
}

/* A solve's error leaves a value below this share of the largest with fewer digits. */
static inline double share_with_digits(int64_t digits)
{
    return 4 * DBL_EPSILON * pow(10, (double)digits);
}

#endif
