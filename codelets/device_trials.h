/* Filter trials on a device, one in each thread, written once for CUDA and OpenCL. The steps are
 * those of codelets/cpu/vector/band_solves.h.
 *
 * `b` and `parts` (2 if complex) are constants wherever this is compiled, so that the short loops
 * unroll and a column's weights stay in registers. Each thread has its own x, r and factor in the
 * workspace, and neighbouring threads hold neighbouring numbers, so every access is coalesced. */
#ifndef QEIG_CODELETS_DEVICE_TRIALS_H
#define QEIG_CODELETS_DEVICE_TRIALS_H

#ifndef __OPENCL_VERSION__
#include "base/entry.h"
#include "codelets/band.h"
#endif

#if defined(__CUDACC__) || defined(__OPENCL_VERSION__)
#define EACH_IN_REGISTERS _Pragma("unroll")
#define A_FEW_AT_ONCE _Pragma("unroll 8") /* more would spill registers */
#else
#define EACH_IN_REGISTERS
#define A_FEW_AT_ONCE
#endif

enum trial_step { STEP_FILTER, STEP_ACCEPT, STEP_TIMES };

/* Thread t of `count` takes column t of X and of the scores. */
struct trial_launch {
    struct shape x, scores, band;
    double tolerance;
    uint64_t key; /* of the first column */
    int step, count;
};

struct trial {
    int n, b, parts;
    int64_t stride; /* between a thread's numbers */
    GLOBAL const double *band;
    GLOBAL double *x, *r, *factor;
};

KERNEL struct number load(struct trial t, GLOBAL const double *vector, int64_t i)
{
    GLOBAL const double *at = vector + i * t.parts * t.stride;
    return number(at[0], t.parts == 2 ? at[t.stride] : 0);
}

KERNEL void store(struct trial t, GLOBAL double *vector, int64_t i, struct number z)
{
    vector[i * t.parts * t.stride] = z.re;
    if (t.parts == 2)
        vector[(i * t.parts + 1) * t.stride] = z.im;
}

/* c - a b */
KERNEL struct number less(struct trial t, struct number c, struct number a, struct number b)
{
    if (t.parts == 1)
        return number(c.re - a.re * b.re, 0);
    return number(c.re - a.re * b.re + a.im * b.im, c.im - a.re * b.im - a.im * b.re);
}

KERNEL GLOBAL double *column_of(struct trial t, int64_t j)
{
    return t.factor + j * (t.b * t.parts + 2) * t.stride;
}

KERNEL GLOBAL double *pivot_in(struct trial t, int64_t j, int inverse)
{
    return column_of(t, j) + (t.b * t.parts + inverse) * t.stride;
}

/* Entry (j + below, j) of B. */
KERNEL struct number entry_of_band(struct trial t, int64_t below, int64_t j)
{
    GLOBAL const double *at = t.band + (below + j * (t.b + 1)) * t.parts;
    return number(at[0], t.parts == 2 ? at[1] : 0);
}

KERNEL void factor_one_column(struct trial t, double shift, int j)
{
    struct number weight[WIDEST_BAND], pivot = number(entry_of_band(t, 0, j).re - shift, 0);
    EACH_IN_REGISTERS for (int k = 0; k < t.b; k++)
    {
        struct number l = load(t, column_of(t, j - 1 - k), k);
        weight[k] = scaled(*pivot_in(t, j - 1 - k, 0), conjugate(l));
        pivot = less(t, pivot, weight[k], l);
    }
    double d = fabs(pivot.re) < LEAST_TRIAL_PIVOT ? LEAST_TRIAL_PIVOT : pivot.re, inverse = 1 / d;
    *pivot_in(t, j, 0) = d;
    *pivot_in(t, j, 1) = inverse;
    for (int i = 0; i < t.b; i++) {
        struct number sum = entry_of_band(t, 1 + i, j);
        EACH_IN_REGISTERS for (int k = 0; k < t.b - 1; k++)
        {
            if (i + k + 1 < t.b)
                sum = less(t, sum, weight[k], load(t, column_of(t, j - 1 - k), i + k + 1));
        }
        store(t, column_of(t, j), i, scaled(inverse, sum));
    }
}

/* y = (L D L^H)^-1 y */
KERNEL void solve_with_factor(struct trial t, GLOBAL double *y)
{
    for (int j = 0; j < t.n; j++) {
        struct number sum = load(t, y, j);
        A_FEW_AT_ONCE
        for (int k = t.b - 1; k >= 0; k--)
            sum = less(t, sum, load(t, column_of(t, j - 1 - k), k), load(t, y, j - 1 - k));
        store(t, y, j, sum);
    }
    for (int j = t.n - 1; j >= 0; j--) {
        struct number sum = scaled(*pivot_in(t, j, 1), load(t, y, j));
        A_FEW_AT_ONCE
        for (int i = t.b - 1; i >= 0; i--)
            sum = less(t, sum, conjugate(load(t, column_of(t, j), i)), load(t, y, j + 1 + i));
        store(t, y, j, sum);
    }
}

/* r = B x */
KERNEL void multiply_trial(struct trial t)
{
    for (int j = 0; j < t.n; j++) {
        struct number sum = less(t, number(0, 0), entry_of_band(t, 0, j), load(t, t.x, j));
        A_FEW_AT_ONCE
        for (int k = 1; k <= t.b; k++) {
            sum = less(t, sum, entry_of_band(t, k, j - k), load(t, t.x, j - k));
            sum = less(t, sum, conjugate(entry_of_band(t, k, j)), load(t, t.x, j + k));
        }
        store(t, t.r, j, scaled(-1, sum));
    }
}

/* u^H v, summed in runs, so that rounding does not grow with n. */
KERNEL struct number inner(struct trial t, GLOBAL const double *u, GLOBAL const double *v)
{
    struct number total = number(0, 0);
    for (int first = 0; first < t.n; first += 64) {
        struct number sum = number(0, 0);
        for (int j = first; j < first + 64 && j < t.n; j++)
            sum = less(t, sum, conjugate(load(t, u, j)), load(t, v, j));
        total = plus(total, scaled(-1, sum));
    }
    return total;
}

/* v -= factor u */
KERNEL void take_away(struct trial t, struct number factor, GLOBAL const double *u,
                      GLOBAL double *v)
{
    for (int j = 0; j < t.n; j++)
        store(t, v, j, less(t, load(t, v, j), factor, load(t, u, j)));
}

/* r = B x - quotient x for a unit x. */
KERNEL void measure_trial(struct trial t, GLOBAL double *score)
{
    multiply_trial(t);
    score[SCORE_QUOTIENT] = inner(t, t.x, t.r).re;
    take_away(t, number(score[SCORE_QUOTIENT], 0), t.x, t.r);
    score[SCORE_RESIDUAL] = sqrt(inner(t, t.r, t.r).re);
}

KERNEL void filter_trial(struct trial t, GLOBAL double *score, double tolerance, uint64_t key)
{
    for (int64_t k = -(int64_t)t.b * (t.b * t.parts + 2); k < 0; k++)
        t.factor[k * t.stride] = 0;
    for (int j = 0; j < t.n; j++) {
        uint64_t bits = scramble(key + (uint64_t)j);
        factor_one_column(t, score[SCORE_SHIFT], j);
        store(t, t.x, j, number(unit_interval(bits) - 0.5, unit_interval(scramble(bits)) - 0.5));
    }
    solve_with_factor(t, t.x);
    for (int pass = 0;; pass++) {
        double scale = 1 / sqrt(inner(t, t.x, t.x).re);
        for (int j = 0; j < t.n; j++)
            store(t, t.x, j, scaled(scale, load(t, t.x, j)));
        measure_trial(t, score);
        if (pass == MOST_CORRECTIONS || !(score[SCORE_RESIDUAL] > tolerance))
            break;
        take_away(t, inner(t, t.x, t.r), t.x, t.r);
        solve_with_factor(t, t.r);
        take_away(t, number(1, 0), t.r, t.x);
    }
    score[SCORE_STATE] = TRIAL_MEASURED;
}

KERNEL void fetch_column(struct trial t, GLOBAL const double *column)
{
    for (int64_t j = 0; j < t.n; j++)
        store(t, t.x, j, number(column[j * t.parts], column[j * t.parts + t.parts - 1]));
}

KERNEL void deliver_column(struct trial t, GLOBAL const double *vector, GLOBAL double *column)
{
    for (int64_t k = 0; k < (int64_t)t.n * t.parts; k++)
        column[k] = vector[k * t.stride];
}

KERNEL void accept_trial(struct trial t, GLOBAL double *score, double tolerance,
                         GLOBAL double *column)
{
    if (score[SCORE_STATE] == TRIAL_STALE) {
        fetch_column(t, column);
        measure_trial(t, score);
    }
    if (trial_fails(score, tolerance))
        for (int64_t k = 0; k < (int64_t)t.n * t.parts; k++)
            column[k] = 0;
}

// NOLINTBEGIN(readability-non-const-parameter): the trial writes through its pointers
KERNEL struct trial place_trial(const struct trial_launch *launch, int b, int parts,
                                GLOBAL const double *band, GLOBAL double *space)
{
    int64_t stride = launch->count, margin = stride * b * parts,
            length = stride * launch->x.rows * parts + 2 * margin;
    struct trial t = {launch->x.rows,
                      b,
                      parts,
                      stride,
                      band + launch->band.offset * parts,
                      space + margin,
                      space + length + margin,
                      space + 2 * length + margin * b + 2 * stride * b};
    for (int k = 0; k < b; k++) {
        store(t, t.x, -1 - k, number(0, 0));
        store(t, t.r, -1 - k, number(0, 0));
        store(t, t.x, t.n + k, number(0, 0));
        store(t, t.r, t.n + k, number(0, 0));
    }
    return t;
}
// NOLINTEND(readability-non-const-parameter)

/* One thread of a device. */
KERNEL void trial_apply(const struct trial_launch *launch, int b, int parts, GLOBAL double *x,
                        GLOBAL double *scores, GLOBAL const double *band, GLOBAL double *workspace,
                        int thread)
{
    if (thread >= launch->count)
        return;
    struct trial t = place_trial(launch, b, parts, band, workspace + thread);
    GLOBAL double *column = x + (launch->x.offset + thread * launch->x.across) * parts;
    GLOBAL double *score = scores + launch->scores.offset + thread * launch->scores.across;
    if (launch->step == STEP_FILTER) {
        filter_trial(t, score, launch->tolerance, scramble(launch->key + (uint64_t)thread));
        deliver_column(t, t.x, column);
    } else if (launch->step == STEP_ACCEPT) {
        accept_trial(t, score, launch->tolerance, column);
    } else {
        fetch_column(t, column);
        multiply_trial(t);
        deliver_column(t, t.r, column);
    }
}

#endif
