#include "base/gain.h"

#include <math.h>

#include "base/tuning.h"
#include "base/views.h"

enum { SAMPLED = 24 };

static int64_t smallest_size(const struct race *race)
{
    static const int64_t by_type[] = {[QEIG_FLOAT] = SINGLE_PAIRS,
                                      [QEIG_DOUBLE] = ALL_PAIRS,
                                      [QEIG_COMPLEX_FLOAT] = COMPLEX_SINGLE_PAIRS,
                                      [QEIG_COMPLEX_DOUBLE] = COMPLEX_PAIRS};
    if (race->slow_driver)
        return PACKED;
    return most(by_type[type_of(race->a)], race->pencil && !race->not_mkl  ? PENCIL_OVER_MKL
                                           : race->slice || !race->vectors ? SLICE_OR_VALUES
                                                                           : 0);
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

static bool has_short_line(struct window a)
{
    return has_short_column(a) || has_short_column(flipped(a));
}

bool has_level_spectrum(struct window a)
{
    return effective_rank(a) >= (double)least(a.shape.rows, a.shape.cols) / 4 && !has_short_line(a);
}

/* The sampling comes last, since most calls are too small for it to matter. */
static const char *why_no_gain_in_svd(const struct race *race)
{
    int64_t m = race->a.shape.rows, n = race->a.shape.cols, shorter = least(m, n);
    bool oblong = most(m, n) > LONGEST_ASPECT * shorter;
    bool large = race->leaf ? shorter > race->leaf
                            : shorter >= OTHER_SVD ||
                                  (oblong && race->squares_up && most(m, n) >= SQUARE_FACTOR);
    bool may_be_level = race->vectors && shorter >= LEVEL_SVD && !race->leaf &&
                        (race->slow_driver || is_double(type_of(race->a)));
    if (!large && !(may_be_level && has_level_spectrum(race->a)))
        return "too small to gain";
    return has_short_line(race->a) ? "graded rows or columns" : NULL;
}

const char *why_no_gain(const struct race *race)
{
    if (!race->a.data)
        return "a tridiagonal matrix that is clustered or graded";
    if (race->svd)
        return why_no_gain_in_svd(race);
    return race->a.shape.rows < (race->leaf ? race->leaf + 1 : smallest_size(race))
               ? "too small to gain"
               : NULL;
}

bool leaf_gains(qeig_type type, int64_t n)
{
    return n <= (is_double(type)    ? LARGEST_LEAF
                 : is_complex(type) ? SMALL_COMPLEX_SINGLE_GAINS_UP_TO
                                    : SMALL_SINGLE_GAINS_UP_TO);
}
