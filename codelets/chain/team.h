/* Code for a team of threads that meet at barriers: a work-group of a device, or one thread of a
 * CPU. It is in the common subset of C11, CUDA and OpenCL C. */
#ifndef QEIG_CODELETS_CHAIN_TEAM_H
#define QEIG_CODELETS_CHAIN_TEAM_H

#ifndef __OPENCL_VERSION__
#include "codelets/band.h"
#endif

enum { DEVICE_TEAM = 128 };

#if defined(__OPENCL_VERSION__)
#define MEMBER ((int)get_local_id(0))
#define MEMBERS ((int)get_local_size(0))
#define MEET() barrier(CLK_GLOBAL_MEM_FENCE)
#elif defined(__CUDACC__)
#define MEMBER ((int)threadIdx.x)
#define MEMBERS ((int)blockDim.x)
#define MEET() __syncthreads()
#else
#define MEMBER 0
#define MEMBERS 1
#define MEET() (void)0
#endif

/* The members share the values from `first` to `end - 1`. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): `k` is declared
#define SHARED_FOR(k, first, end) for (int k = (first) + MEMBER; k < (end); k += MEMBERS)

/* Column by column, in double whatever the tiles' type. */
struct square {
    struct number at[WIDEST_BAND][WIDEST_BAND];
};

/* The memory through which the members talk. */
struct table_top {
    struct square u, l, inverse;
    struct number row[WIDEST_BAND], signs[WIDEST_BAND];
    double sums[2][WIDEST_BAND];
};

KERNEL struct number minus(struct number a, struct number b)
{
    return number(a.re - b.re, a.im - b.im);
}

KERNEL struct number reciprocal(struct number z)
{
    return scaled(1 / square(z), conjugate(z));
}

/* Column `to` -= factor times column `from`, in the rows from `first` to `end - 1`. */
KERNEL void take_column(GLOBAL struct number *to, struct number factor,
                        GLOBAL const struct number *from, int first, int end)
{
    for (int i = first; i < end; i++)
        to[i] = minus(to[i], times(factor, from[i]));
}

KERNEL void load_square(GLOBAL struct square *s, struct window w, int b)
{
    SHARED_FOR (j, 0, b)
        for (int i = 0; i < b; i++)
            s->at[j][i] = get(w, i, j);
    MEET();
}

KERNEL void store_square(struct window w, GLOBAL const struct square *s, int b)
{
    SHARED_FOR (j, 0, b)
        for (int i = 0; i < b; i++)
            put(w, i, j, s->at[j][i]);
    MEET();
}

/* Of the upper triangle. The inverse has zeros below. */
KERNEL void invert_upper(GLOBAL const struct square *u, int b, GLOBAL struct square *inverse)
{
    SHARED_FOR (j, 0, b) {
        GLOBAL struct number *x = inverse->at[j];
        for (int i = 0; i < b; i++)
            x[i] = number(i == j, 0);
        for (int k = j; k >= 0; k--) {
            x[k] = times(x[k], reciprocal(u->at[k][k]));
            take_column(x, x[k], u->at[k], 0, k);
        }
    }
    MEET();
}

#endif
