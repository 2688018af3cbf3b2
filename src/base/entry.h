/* Access to the entries of a tile, in the common subset of C11, CUDA and OpenCL C. */
#ifndef QEIG_BASE_ENTRY_H
#define QEIG_BASE_ENTRY_H

#if defined(__OPENCL_VERSION__)
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
typedef long int64_t;
typedef ulong uint64_t;
#define GLOBAL __global
#define KERNEL static inline
#else
#include <math.h>
#include <stdint.h>
#define GLOBAL
#ifdef __CUDACC__
#define KERNEL static __device__ __forceinline__
#else
#define KERNEL static inline __attribute__((always_inline))
#endif
#endif

/* Entry (i, j) is at offset + i * down + j * across. The strides and `conjugate` make adjoints and
 * diagonals ordinary windows. `type` is a qeig_type. */
struct shape {
    int64_t offset, down, across;
    int rows, cols, type, conjugate;
};

struct window {
    GLOBAL void *data;
    struct shape shape;
};

struct number {
    double re, im;
};

/* A task's arguments. (row, col) is where its first window lies in the whole matrix. */
struct scalars {
    struct number alpha;
    double beta;
    int64_t row, col, extra;
    uint64_t key;
};

KERNEL struct number number(double re, double im)
{
    struct number z = {re, im};
    return z;
}

KERNEL struct number plus(struct number a, struct number b)
{
    return number(a.re + b.re, a.im + b.im);
}

KERNEL struct number times(struct number a, struct number b)
{
    return number(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
}

KERNEL struct number scaled(double s, struct number a)
{
    return number(s * a.re, s * a.im);
}

KERNEL struct number conjugate(struct number a)
{
    return number(a.re, -a.im);
}

KERNEL double square(struct number a)
{
    return a.re * a.re + a.im * a.im;
}

KERNEL struct number get(struct window w, int i, int j)
{
    int64_t at = w.shape.offset + i * w.shape.down + j * w.shape.across;
    GLOBAL const float *single = (GLOBAL const float *)w.data;
    GLOBAL const double *wide = (GLOBAL const double *)w.data;
    if (w.shape.type < 2)
        return number(w.shape.type == 1 ? wide[at] : single[at], 0);
    struct number z = w.shape.type == 3 ? number(wide[2 * at], wide[2 * at + 1])
                                        : number(single[2 * at], single[2 * at + 1]);
    return w.shape.conjugate ? conjugate(z) : z;
}

/* A real window keeps the real part. */
KERNEL void put(struct window w, int i, int j, struct number z)
{
    int64_t at = w.shape.offset + i * w.shape.down + j * w.shape.across;
    GLOBAL float *single = (GLOBAL float *)w.data;
    GLOBAL double *wide = (GLOBAL double *)w.data;
    double im = w.shape.conjugate ? -z.im : z.im;
    if (w.shape.type == 0) {
        single[at] = (float)z.re;
    } else if (w.shape.type == 1) {
        wide[at] = z.re;
    } else if (w.shape.type == 2) {
        single[2 * at] = (float)z.re;
        single[2 * at + 1] = (float)im;
    } else {
        wide[2 * at] = z.re;
        wide[2 * at + 1] = im;
    }
}

/* The SplitMix64 mixing function: a counter goes in, and random bits come out. */
KERNEL uint64_t scramble(uint64_t x)
{
    x += 0x9E3779B97F4A7C15UL;
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9UL;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBUL;
    return x ^ (x >> 31);
}

/* A number strictly between 0 and 1. */
KERNEL double unit_interval(uint64_t bits)
{
    return ((double)(bits >> 12) + 0.5) / 4503599627370496.0;
}

#endif
