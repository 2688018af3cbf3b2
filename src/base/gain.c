#include "base/gain.h"

#include <math.h>

#include "base/tuning.h"
#include "base/views.h"

enum { SAMPLED = 24 };

static int64_t smallest_size(const struct race *race)
{
    if (race->leaf)
        return race->leaf + 1;
    if (race->svd)
        return SINGULAR;
    if (race->slow_driver)
        return PACKED;
    if (!race->vectors)
        return VALUES_ALONE;
    return race->pencil || race->slice ? SLICE_OR_PENCIL : ALL_PAIRS;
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

/* LAPACK keeps the small singular values of a matrix whose rows or columns fall off. */
static bool has_short_column(struct window a)
{
    double shortest = INFINITY, longest = 0;
    for (int j = 0; j < a.shape.cols; j++) {
        double size = 0;
        for (int k = 0; k < SAMPLED; k++) {
            struct number z = get(a, (int)((int64_t)k * a.shape.rows / SAMPLED), j);
            size += fabs(z.re) + fabs(z.im);
        }
        shortest = fmin(shortest, size);
        longest = fmax(longest, size);
    }
    return shortest < GRADED_SHARE * longest;
}

/* qeig's SVD always finds the vectors, in double, and takes a round for each decade of values. */
static const char *why_no_gain_in_svd(const struct race *race)
{
    int64_t m = race->a.shape.rows, n = race->a.shape.cols;
    if (!race->vectors)
        return "singular values alone";
    if (most(m, n) > LONGEST_ASPECT * least(m, n) || race->squares_up)
        return "far from square";
    if (!race->slow_driver && !is_double(type_of(race->a)))
        return "single precision";
    bool level = effective_rank(race->a) >= (double)least(m, n) / 4 && !has_short_column(race->a) &&
                 !has_short_column(flipped(race->a));
    return level ? NULL : "graded singular values";
}

const char *why_no_gain(const struct race *race)
{
    if (!race->a.data)
        return "a tridiagonal matrix that is clustered or graded";
    if (least(race->a.shape.rows, race->a.shape.cols) < smallest_size(race))
        return "too small to gain";
    return race->svd ? why_no_gain_in_svd(race) : NULL;
}
