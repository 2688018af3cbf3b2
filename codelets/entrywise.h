/* The O(n^2) kernels, written once for CPUs, CUDA and OpenCL.
 *
 * Each computes entry (i, j) of its output w[0], or, if it is a reduction, column j alone.
 * A vector with one entry for each column is a matrix with one row.
 */
#ifndef QEIG_CODELETS_ENTRYWISE_H
#define QEIG_CODELETS_ENTRYWISE_H

#ifndef __OPENCL_VERSION__
#include "base/entry.h"
#endif

#define ENTRY_ARGUMENTS const struct window *w, const struct scalars *p, int i, int j

KERNEL struct number kept(const struct window *w, const struct scalars *p, int i, int j)
{
    return p->beta == 0 ? number(0, 0) : scaled(p->beta, get(w[0], i, j));
}

/* C = alpha + beta C */
KERNEL void entry_fill(ENTRY_ARGUMENTS)
{
    put(w[0], i, j, plus(p->alpha, kept(w, p, i, j)));
}

/* C = alpha A + beta C. A real alpha keeps the parts apart, since one of them may be undefined. */
KERNEL void entry_add(ENTRY_ARGUMENTS)
{
    struct number a = get(w[1], i, j);
    put(w[0], i, j,
        plus(p->alpha.im == 0 ? scaled(p->alpha.re, a) : times(p->alpha, a), kept(w, p, i, j)));
}

/* C = the sum of `extra` windows + beta C */
KERNEL void entry_add_several(ENTRY_ARGUMENTS)
{
    struct number sum = kept(w, p, i, j);
    for (int k = 1; k < 4; k++)
        if (k <= p->extra)
            sum = plus(sum, get(w[k], i, j));
    put(w[0], i, j, sum);
}

/* Makes a square window Hermitian from its lower triangle. */
KERNEL void entry_mirror(ENTRY_ARGUMENTS)
{
    (void)p;
    if (i < j)
        put(w[0], i, j, conjugate(get(w[0], j, i)));
    else if (i == j)
        put(w[0], i, j, number(get(w[0], i, j).re, 0));
}

/* C = alpha A diag(d) + beta C */
KERNEL void entry_scale_columns(ENTRY_ARGUMENTS)
{
    struct number factor = scaled(p->alpha.re, get(w[2], 0, j));
    put(w[0], i, j, plus(times(factor, get(w[1], i, j)), kept(w, p, i, j)));
}

/* C = C diag(d) */
KERNEL void entry_rescale(ENTRY_ARGUMENTS)
{
    (void)p;
    put(w[0], i, j, times(get(w[1], 0, j), get(w[0], i, j)));
}

/* c = c^alpha for positive c; 0 stays 0. */
KERNEL void entry_power(ENTRY_ARGUMENTS)
{
    double x = get(w[0], i, j).re;
    put(w[0], i, j, number(x == 0 ? 0 : pow(x, p->alpha.re), 0));
}

/* C = |A|, entry by entry */
KERNEL void entry_magnitude(ENTRY_ARGUMENTS)
{
    (void)p;
    struct number z = get(w[1], i, j);
    put(w[0], i, j, number(z.im == 0 ? fabs(z.re) : hypot(z.re, z.im), 0));
}

/* Random entries depend only on the key and their place. */
KERNEL uint64_t random_bits(const struct scalars *p, int i, int j)
{
    return scramble(scramble(p->key + (uint64_t)(p->col + j)) + (uint64_t)(p->row + i));
}

/* Parts uniform in [-1, 1). */
KERNEL void entry_uniform(ENTRY_ARGUMENTS)
{
    uint64_t bits = random_bits(p, i, j);
    double re = (double)(int64_t)(bits >> 32), im = (double)(int64_t)(bits & 0xFFFFFFFFUL);
    put(w[0], i, j, number(re / 2147483648.0 - 1, im / 2147483648.0 - 1));
}

/* Standard normal parts, by Box and Muller. */
KERNEL void entry_gaussian(ENTRY_ARGUMENTS)
{
    uint64_t bits = random_bits(p, i, j);
    double radius = sqrt(-2 * log(unit_interval(bits)));
    double angle = 6.283185307179586 * unit_interval(scramble(bits));
    put(w[0], i, j, scaled(radius, number(cos(angle), w[0].shape.type < 2 ? 0 : sin(angle))));
}

/* C(:, j) = A(:, index(j) - extra), where the window A holds that column. */
KERNEL void entry_gather(ENTRY_ARGUMENTS)
{
    int64_t source = (int64_t)get(w[2], 0, j).re - p->extra;
    if (source >= 0 && source < w[1].shape.cols)
        put(w[0], i, j, get(w[1], i, (int)source));
}

/* C = alpha I(:, index) + beta C */
KERNEL void entry_units(ENTRY_ARGUMENTS)
{
    double unit = get(w[1], 0, j).re == (double)(p->row + i) ? p->alpha.re : 0;
    put(w[0], i, j, plus(number(unit, 0), kept(w, p, i, j)));
}

/* Reduction: c(j) += alpha A(:, j)^H B(:, j) */
KERNEL void entry_dots(ENTRY_ARGUMENTS)
{
    struct number sum = number(0, 0);
    for (int k = 0; k < w[1].shape.rows; k++)
        sum = plus(sum, times(conjugate(get(w[1], k, j)), get(w[2], k, j)));
    put(w[0], i, j, plus(get(w[0], i, j), scaled(p->alpha.re, sum)));
}

/* Reduction: c(0, j) is the largest entry of column j so far, and c(1, j) its row. Of two
 * whose squares are within the share alpha of each other, the earlier counts as larger. */
KERNEL void entry_peaks(ENTRY_ARGUMENTS)
{
    double largest = square(get(w[0], i, j));
    for (int k = 0; k < w[1].shape.rows; k++) {
        struct number z = get(w[1], k, j);
        if (square(z) > largest * (1 + p->alpha.re)) {
            largest = square(z);
            put(w[0], 0, j, z);
            put(w[0], 1, j, number((double)(p->row + k), 0));
        }
    }
}

/* Turns each column by the phase of its peak. With `extra` the peak itself is set, and raised by
 * the factor alpha, so that rounding lets no other entry overtake it. None comes near one of 3/4.
 */
KERNEL void entry_orient(ENTRY_ARGUMENTS)
{
    struct number peak = get(w[1], 0, j);
    double size = sqrt(square(peak));
    if (p->extra && (double)(p->row + i) == get(w[1], 1, j).re)
        put(w[0], i, j, number(size < 0.75 ? p->alpha.re * size : size, 0));
    else if (size > 0)
        put(w[0], i, j, times(get(w[0], i, j), number(peak.re / size, -peak.im / size)));
}

/* In the three kernels of refinement, w[2] and w[3] describe the rows and the columns: their row 0
 * holds eigenvalues, and their row 1 the number of each eigenvalue's group. */
KERNEL double gap(const struct window *w, int i, int j)
{
    return get(w[3], 0, j).re - get(w[2], 0, i).re;
}

/* C(i, j) += N(i, j) (lambda_i - lambda_j) / 2 */
KERNEL void entry_couple(ENTRY_ARGUMENTS)
{
    (void)p;
    put(w[0], i, j, plus(get(w[0], i, j), scaled(-gap(w, i, j) / 2, get(w[1], i, j))));
}

/* A coupling is weak while it is below alpha times its gap. */
KERNEL int is_weak(struct number coupling, double distance, const struct scalars *p)
{
    return square(coupling) < p->alpha.re * p->alpha.re * distance * distance;
}

/* Reduction: c(j) is the last row whose coupling to j is neither weak nor below beta. */
KERNEL void entry_reach(ENTRY_ARGUMENTS)
{
    for (int k = 0; k < w[1].shape.rows; k++) {
        struct number coupling = get(w[1], k, j);
        if (square(coupling) > p->beta * p->beta && !is_weak(coupling, gap(w, k, j), p))
            put(w[0], i, j, number((double)(p->row + k), 0));
    }
}

/* K(i, j) = C(i, j) / (lambda_j - lambda_i) for weak couplings between groups, and otherwise 0. */
KERNEL void entry_rotation(ENTRY_ARGUMENTS)
{
    struct number coupling = get(w[1], i, j);
    double distance = gap(w, i, j);
    int apart = get(w[2], 1, i).re != get(w[3], 1, j).re && is_weak(coupling, distance, p);
    put(w[0], i, j, apart ? scaled(1 / distance, coupling) : number(0, 0));
}

/* Each kernel, and whether it is a reduction. */
// clang-format off
#define ENTRYWISE_KERNELS(X) \
    X(fill, 0) X(add, 0) X(mirror, 0) X(scale_columns, 0) \
    X(rescale, 0) X(power, 0) X(uniform, 0) X(gaussian, 0) \
    X(gather, 0) X(units, 0) X(dots, 1) X(peaks, 1) \
    X(orient, 0) X(couple, 0) X(reach, 1) X(rotation, 0) \
    X(add_several, 0) X(magnitude, 0)
// clang-format on

#define ENTRY_NAME(name, reduces) ENTRY_##name,
enum entry_kernel { ENTRYWISE_KERNELS(ENTRY_NAME) ENTRY_COUNT };

#define ENTRY_CASE(name, reduces)                                                                  \
    case ENTRY_##name:                                                                             \
        if (!(reduces) || i == 0)                                                                  \
            entry_##name(w, p, i, j);                                                              \
        break;

/* What a device needs for a task, besides the address of each tile. */
struct launch {
    struct shape shapes[4];
    struct scalars p;
    int64_t which;
};

/* One thread of a device. */
KERNEL void entry_apply(const struct launch *launch, GLOBAL void *const tiles[4], int i, int j)
{
    const struct scalars *p = &launch->p;
    struct window w[4];
    for (int k = 0; k < 4; k++) {
        w[k].data = tiles[k];
        w[k].shape = launch->shapes[k];
    }
    if (i >= w[0].shape.rows || j >= w[0].shape.cols)
        return;
    switch (launch->which) {
        ENTRYWISE_KERNELS(ENTRY_CASE)
    default:
        break;
    }
}

#endif
