/* The vector kernels for matrices that fit the caches.
 *
 * A group is GROUP_VECTORS vectors' worth of columns, stored row after row, with a column in each
 * lane. A complex group has a row of real parts and then one of imaginary parts for each row. */
#ifndef QEIG_CODELETS_CPU_VECTOR_SMALL_KERNELS_H
#define QEIG_CODELETS_CPU_VECTOR_SMALL_KERNELS_H

#include <stdatomic.h>

#include "codelets/batch.h"

enum {
    GROUP_VECTORS = 3, /* four rows of them fill three quarters of AVX2's registers */
    WIDEST_GROUP = 8 * GROUP_VECTORS,
    ROWS_IN_BLOCK = 4,
    LARGEST_JOIN = 16 /* reflectors in a block; each has zeros from the top of such a block */
};

/* A long pass has two halves. The thread that reduces offers one, and takes it back if no helper
 * has come, so it never waits for a thread that has not started. The sums are the same either way.
 */
struct offer {
    _Alignas(64) atomic_int state;
    const void *half;
};

enum { OFFER_NONE, OFFER_OPEN, OFFER_TAKEN, OFFER_OVER };

/* A = Q T Q^H for a tridiagonal T. Matrices have a plane of real
 * parts and, if complex, one of imaginary parts. Their rows are padded with zeros to `ld`. */
struct householder {
    int n, ld;
    double *whole[2]; /* A */
    double *work[2];  /* A's lower triangle. Column k becomes the u of reflector k, I - u u^H */
    double *d, *e, *imaginary; /* of T; the last belongs to e */
    double *space;             /* 8 ld numbers */
    struct offer *offer;
};

/* Q as real reflectors: a complex one is the pair u and i u, on twice the rows. Each `block` of
 * them is I - Y U^T. */
struct reflectors {
    int rows, count, ld, block;
    double *u, *y;
};

/* Eight steps of a Sturm count cannot underflow while no coupling's square is below this. */
#define LEAST_SQUARE 1e-36

/* With a norm near 1. e[k] joins rows k and k + 1, and e[-1] and e[n - 1] are zero. squares[k] is
 * the square of e[k - 1], or LEAST_SQUARE. The spectrum lies between `low` and `high`. */
struct tridiagonal {
    int n;
    const double *d, *e, *squares;
    double low, high;
    double floor; /* a value near 0 is found to within this */
};

/* For each lane: the number of its eigenvalue, two points around it, and the counts below those. */
struct brackets {
    _Alignas(64) int64_t index[WIDEST_GROUP];
    int64_t below_low[WIDEST_GROUP], below_high[WIDEST_GROUP];
    double low[WIDEST_GROUP], high[WIDEST_GROUP];
};

/* D + z z^T, for distinct entries of D. */
struct poles {
    int count;
    double *d, *z;
};

/* Its eigenvalues, each as a pole and the distance from it. */
struct roots {
    double *origin, *offset;
};

/* For each lane's x, over the terms z(i)^2 / (d(i) - x): their sum, that of their magnitudes, and
 * the derivatives of those from the poles below x and above it. */
struct secular_sums {
    double value[WIDEST_GROUP], size[WIDEST_GROUP], slope[2][WIDEST_GROUP];
};

/* C = A B or C +- A B, for groups B and C and any real A. C has rows up to a whole block. */
struct group_product {
    int rows, depth;
    const double *a;
    int64_t a_down, a_across;
    const double *b;
    double *c;
    int b_step, c_step; /* in rows of the groups */
    enum product_mode { PRODUCT_SETS, PRODUCT_ADDS, PRODUCT_SUBTRACTS } mode;
};

/* A group and its columns in an ordinary matrix of doubles, whose `ld` counts real numbers. */
struct group_columns {
    int n, parts, count;
    double *group, *columns;
    int64_t ld;
};

/* How a vector is finished: see the kernels `peaks` and `orient`. */
struct finish {
    double tie, raise;
    bool single; /* it is rounded to floats */
};

struct dense_kernels {
    /* Fills `whole` and `work`. Returns the largest part of an entry; NaN if one is not finite. */
    double (*import)(const struct householder *h, struct window a, bool upper);
    /* Columns below `negligible` times the norm count as clear. Returns the number of reflectors.
     */
    int (*tridiagonalise)(const struct householder *h, double negligible);
    /* `work` has all of a matrix that is Hermitian but for rounding, and gets its Hermitian part.
     */
    void (*average)(const struct householder *h);
    void (*help)(const struct householder *h); /* until the offers are over */
    void (*join)(const struct householder *h, const struct reflectors *q);
    /* A matrix in each lane: the batch's `count` from number `first` on, which are at most a group.
     * `space` is aligned, and holds stack_space_in_rows rows of a group. */
    void (*jacobi)(const struct batch *batch, int64_t first, int count, void *space,
                   struct worst *worst);
    void (*jacobi_svd)(const struct batch *batch, int64_t first, int count, void *space,
                       struct worst *worst);
};

static inline int64_t stack_space_in_rows(int64_t longer)
{
    return 2 * (3 * longer * longer + 3 * longer);
}

enum { TRIAL_SPACE = 4 }; /* groups */

struct small_kernels {
    int group;                            /* its columns */
    const struct dense_kernels *dense[2]; /* real and complex */
    /* The number of eigenvalues below each of a group's points. */
    void (*count)(const struct tridiagonal *t, const double *points, int64_t *below);
    /* False, with no values, if one has a neighbour within `cluster`. */
    bool (*values)(const struct tridiagonal *t, const struct brackets *b, double cluster,
                   double *values);
    /* Z gets a unit vector for each value, and the values their last digits. False if one is not
     * accepted. `space` is aligned, and holds TRIAL_SPACE groups. */
    bool (*trials)(const struct tridiagonal *t, double *values, double *z, void *space);
    void (*secular_sums)(const struct poles *p, const struct roots *group,
                         struct secular_sums *out);
    /* For a group of poles from `first` on: the squares of the z that makes all the roots exact. */
    void (*secular_weights)(const struct poles *p, const struct roots *all, int first,
                            double *squares);
    void (*secular_vectors)(const struct poles *p, const struct roots *group, double *vectors);
    void (*multiply)(const struct group_product *product);
    void (*apply_phases)(const double *phases, int n,
                         double *group); /* a real one becomes complex */
    /* Z = U^-1 Z, or U^-T Z, in `count` rows, for a small upper triangle. */
    void (*substitute)(const double *u, int64_t ld, int count, bool transposed, double *group);
    void (*store)(const struct group_columns *io, int64_t step);          /* every so many rows */
    void (*finish)(const struct group_columns *io, struct finish finish); /* and store */
};

#endif
