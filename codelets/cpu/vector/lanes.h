/* A vector of doubles, and the tests on it that C's operators lack. */
#ifndef QEIG_CODELETS_CPU_VECTOR_LANES_H
#define QEIG_CODELETS_CPU_VECTOR_LANES_H

#include "codelets/cpu/vector/names.h"

enum { LANES = VECTOR_BYTES / sizeof(double) };

typedef double vec __attribute__((vector_size(VECTOR_BYTES)));
typedef double loose_vec __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));
typedef uint64_t bits __attribute__((vector_size(VECTOR_BYTES)));

typedef int64_t wholes __attribute__((vector_size(VECTOR_BYTES)));

/* A group's vectors are independent, so each hides the latency of the others. */
enum { GROUP = GROUP_VECTORS * LANES };
#define EACH(g)                                                                                    \
    UNROLLED for (int g = 0; g < GROUP_VECTORS; g++) // NOLINT(bugprone-macro-parentheses)
typedef vec group_row[GROUP_VECTORS];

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

KERNEL vec larger(vec x, vec y)
{
    return pick((bits)(x > y), x, y);
}

/* x with the sign of `like` multiplied in. */
KERNEL vec signed_by(vec x, vec like)
{
    return (vec)((bits)x ^ ((bits)like & (bits)spread(-0.0)));
}

KERNEL bool any(bits mask)
{
    uint64_t found = 0;
    UNROLLED for (int k = 0; k < LANES; k++) found |= mask[k];
    return found != 0;
}

KERNEL vec rounded_to_single(vec x)
{
    typedef float singles __attribute__((vector_size(VECTOR_BYTES / 2)));
    return __builtin_convertvector(__builtin_convertvector(x, singles), vec);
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

/* The peak of a unit vector, as the kernel `orient` leaves it. */
KERNEL vec raised(vec size, double factor)
{
    return pick((bits)(size < 0.75), factor * size, size);
}

#endif
