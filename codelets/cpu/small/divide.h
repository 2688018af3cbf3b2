/* Divide and conquer on a tridiagonal matrix, for clusters and for localised vectors. */
#ifndef QEIG_CODELETS_CPU_SMALL_DIVIDE_H
#define QEIG_CODELETS_CPU_SMALL_DIVIDE_H

#include "codelets/cpu/scratch.h"

/* A column of Q, with its value. Only its rows from `top` to `end - 1` are stored: the others are
 * zero. */
struct pair {
    double value, z;
    int column, top, end;
    int root; /* of the last merge, if the column is still to be made; or -1 */
};

/* The rows of one half that a merge mixes, each with the entries of `count` poles from `first` on.
 */
struct mixed_rows {
    int top, end, first, count;
    double *entries;
};

struct conquest {
    struct poles poles; /* those with entries in the upper half first, and in the lower one last */
    struct roots roots;
    struct mixed_rows halves[2];
};

struct division {
    const struct small_kernels *kernels;
    const struct tridiagonal *t;
    double negligible;
    struct pair *pairs, *spare; /* ascending within each block */
    double *q, *numbers, *packed;
    struct conquest last;
};

size_t division_bytes(int64_t n);
struct division division_begin(const struct small_kernels *kernels, const struct tridiagonal *t,
                               double norm, void *memory);

/* Different threads may take halves 0 and 1, and after division_join different ranges of the pairs.
 * `space` is aligned, and holds two groups. */
void division_solve_half(const struct division *d, int half, double *space);
void division_join(struct division *d);
void division_make_columns(const struct division *d, int first, int end, double *space);

static inline double *division_column(const struct division *d, const struct pair *pair)
{
    return d->q + (int64_t)pair->column * d->t->n;
}

/* iteration.c: D becomes the values, in no order, and Q's n columns turn with it. E has room for n.
 */
void iterate_ql(double *d, double *e, int n, double negligible, double *q, int64_t ld);
void rotate_columns(double *restrict x, double *restrict y, int count, double c, double s);

/* secular.c: the poles ascend. Their z becomes the one for which the roots are exact, so that the
 * vectors come out orthogonal: Gu and Eisenstat, SIAM J. Matrix Anal. Appl. 16 (1995). */
void solve_secular_equation(const struct small_kernels *kernels, const struct poles *p,
                            const struct roots *found);

#endif
