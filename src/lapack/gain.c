/* Where qeig is faster than a tuned LAPACK, by the benchmarks' measure and with a margin. */
#include <stdlib.h>

#include "base/entry.h"
#include "base/tuning.h"
#include "lapack/drivers.h"
#include "lapack/policy.h"

enum { SAMPLED = 24 };

static int64_t smallest_size(const struct driver_call *c)
{
    if (c->driver->family >= SDD)
        return SINGULAR;
    if (letter(c, JOBZ) == 'N')
        return VALUES_ALONE;
    return c->at[B] || (c->at[RANGE] && letter(c, RANGE) != 'A') ? SLICE_OR_PENCIL : ALL_PAIRS;
}

/* (sum s^2)^2 / sum s^4 over the singular values, from the products of a few columns. */
static double effective_rank(struct window a)
{
    double lengths = 0, squared_lengths = 0, overlaps = 0, n = a.shape.cols;
    double scale = fmax(
        fmax(fabs(get(a, 0, 0).re), fabs(get(a, a.shape.rows / 2, a.shape.cols / 2).re)), DBL_MIN);
    for (int j = 0; j < SAMPLED; j++) {
        for (int k = 0; k <= j; k++) {
            struct number dot = number(0, 0);
            int left = (int)(j * n / SAMPLED), right = (int)(k * n / SAMPLED);
            for (int i = 0; i < a.shape.rows; i++)
                dot = plus(dot, times(scaled(1 / scale, conjugate(get(a, i, left))),
                                      scaled(1 / scale, get(a, i, right))));
            lengths += j == k ? dot.re / SAMPLED : 0;
            squared_lengths += j == k ? square(dot) / SAMPLED : 0;
            overlaps += j == k ? 0 : 2 * square(dot) / (SAMPLED * (SAMPLED - 1));
        }
    }
    return lengths * lengths / (overlaps + squared_lengths / n);
}

/* qeig's SVD always finds the vectors, in double, and takes a round for each decade of values. */
static const char *why_no_gain_in_svd(const struct driver_call *c, int64_t m, int64_t n)
{
    char u = job_for(c, U), vt = job_for(c, VT);
    struct window a = {c->at[A], {0, 1, integer(c, LDA), (int)m, (int)n, (int)c->driver->type, 0}};
    if (u == 'N' && vt == 'N')
        return "singular values alone";
    if (most(m, n) > LONGEST_ASPECT * least(m, n) || (m > n && u == 'A') || (m < n && vt == 'A'))
        return "far from square";
    if (c->driver->family == SDD && !is_double(c->driver->type))
        return "single precision";
    return effective_rank(a) >= (double)least(m, n) / 4 ? NULL : "graded singular values";
}

const char *why_no_gain(const struct driver_call *c)
{
    int64_t n = integer(c, N), m = c->at[M] ? integer(c, M) : n;
    if (least(m, n) < smallest_wanted(smallest_size(c)))
        return "too small to gain";
    if (most(m, n) > INT32_MAX)
        return "too large";
    return c->driver->family >= SDD ? why_no_gain_in_svd(c, m, n) : NULL;
}
