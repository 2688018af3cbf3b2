/* The kernels that depend on the CPU's vector unit.
 *
 * The files of this folder are compiled once for each unit, with UNIT and VECTOR_BYTES set. They
 * use the compiler's vector types and no intrinsics, and they allocate nothing.
 */
#ifndef QEIG_CODELETS_CPU_VECTOR_UNIT_H
#define QEIG_CODELETS_CPU_VECTOR_UNIT_H

#include "base/entry.h"
#include "base/scalar.h"
#include "codelets/cpu/vector/small_kernels.h"

enum { MAX_LANES = 8 }; /* doubles in the widest vector */

/* C = A B + beta C, all real. Each `lanes` rows of A lie together, column after column, and the
 * next such rows follow `a_stride` numbers later. One of B's strides is 1. */
struct packed_product {
    int rows, cols, depth;
    const void *a;
    int64_t a_stride;
    const void *b;
    int64_t b_down, b_across;
    double beta;
    void *c;
    int64_t c_across;
};

enum { THIN_GROUP = 4 };

/* A real A, and dense B and C of `count` columns, which is a multiple of THIN_GROUP. */
struct thin_product {
    int rows, cols, count;
    const void *a;
    int64_t a_across;
    const void *b;
    void *c;
};

struct product_kernels {
    int lanes;
    /* Packs alpha A, with zeros below its last row. A complex entry takes two rows. With `expand`
     * each complex column is followed by i times itself, which makes a real product complex. */
    void (*pack)(void *packed, int64_t stride, struct window a, double alpha, bool expand);
    void (*multiply)(const struct packed_product *product);
    /* Adds a dense array of real numbers to another. With `fold` the rows are complex, and each
     * column gets a pair: the first, less i times the second. */
    void (*accumulate)(void *to, const void *from, int rows, int cols, bool fold);
    void (*multiply_thin)(const struct thin_product *product); /* C = A B */
    void (*dot_thin)(const struct thin_product *product);      /* C = A^T B */
    /* C = alpha A B + beta C, all complex, where B and C have plain columns. `space` is aligned,
     * and holds reals_for_three numbers. */
    void (*multiply_in_three)(double alpha, struct window a, struct window b, double beta,
                              struct window c, void *space);
};

/* Three planes of A and of six columns of B and C, rounded up for any vector unit. */
static inline int64_t reals_for_three(int64_t rows, int64_t depth)
{
    return 3 * (rows + 64 + 6) * (depth + 16 + 6);
}

/* One vector in each lane, on a band of norm near 1. Column j of the band holds entries (j, j) to
 * (j + width, j). It has `width` columns of zeros before its first and after its last. */
struct lane_batch {
    int n, width, count;
    const double *band;
    double *x;
    int64_t x_across; /* in entries */
    void *space;      /* aligned, and of lane_space bytes */
    double shifts[MAX_LANES], tolerance;
    uint64_t keys[MAX_LANES];
    double quotients[MAX_LANES], residuals[MAX_LANES];
};

/* Sweeps `first` to `first + count - 1` of the chase. The first takes the steps that start in
 * columns `from` to `to - 1`, and each later one runs `width` columns behind the one before.
 * The `left_cols` columns before `boundary` lie in `left`, and those from there on in `right`. */
struct sweeps {
    int n, width, first, count, from, to, boundary, left_cols;
    double *left, *right;
    /* A column for each sweep, with its reflectors one after another, or only the latest unless
     * they are `kept`. Each has its factor tau in place of its leading 1. */
    double *reflectors;
    int64_t reflectors_across;
    bool kept;
};

/* A column of the chased band has the real parts of rows j - width to j + 2 width - 1, then their
 * imaginary parts. The spare number keeps a block's columns equally aligned. */
static inline int chase_stride(int width, bool imaginary)
{
    return 3 * width * (1 + imaginary) + 1;
}

struct band_kernels {
    size_t (*lane_space)(int n, int width);
    void (*filter)(struct lane_batch *batch);  /* X = trials; gives quotients and residuals */
    void (*measure)(struct lane_batch *batch); /* gives them for X as it is */
    void (*times)(struct lane_batch *batch);   /* X = B X */
    void (*chase)(const struct sweeps *sweeps);
    /* X = H X, or H^H X, for the product H of the sweeps' kept reflectors. */
    void (*reflect)(const struct sweeps *sweeps, struct lane_batch *batch, bool adjoint);
};

struct vector_unit {
    int lanes;                                 /* of doubles */
    const struct product_kernels *products[2]; /* in float and in double */
    const struct band_kernels *band[2];        /* real and complex */
    const struct small_kernels *small;
};

extern const struct vector_unit unit_portable, unit_avx2, unit_avx512;

#endif
