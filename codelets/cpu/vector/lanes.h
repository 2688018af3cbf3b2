/* A vector of doubles, and the tests on it that C's operators lack. */
#ifndef QEIG_CODELETS_CPU_VECTOR_LANES_H
#define QEIG_CODELETS_CPU_VECTOR_LANES_H

#include "codelets/cpu/vector/names.h"

enum { LANES = VECTOR_BYTES / sizeof(double) };

typedef double vec __attribute__((vector_size(VECTOR_BYTES)));
typedef double loose_vec __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));
typedef uint64_t bits __attribute__((vector_size(VECTOR_BYTES)));

KERNEL vec spread(double x)
{
    return x - (vec){0};
}

/* `mask` comes from a comparison. */
KERNEL vec pick(bits mask, vec yes, vec no)
{
    return (vec)((mask & (bits)yes) | (~mask & (bits)no));
}

KERNEL vec magnitude(vec x)
{
    return (vec)((bits)x << 1 >> 1);
}

KERNEL vec roots(vec x)
{
    UNROLLED for (int k = 0; k < LANES; k++) x[k] = sqrt(x[k]);
    return x;
}

KERNEL double total(vec x)
{
    UNROLLED for (int half = LANES / 2; half > 0; half /= 2) UNROLLED for (int k = 0; k < half; k++)
        x[k] += x[k + half];
    return x[0];
}

#endif
