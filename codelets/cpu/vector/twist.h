/* Eigenvectors of a tridiagonal matrix by twisted factors, one in each lane. T - x is factored from
 * both ends. Where the two meet with the smallest pivot, the vector is large, and it follows from
 * there by products alone. */
#ifndef QEIG_CODELETS_CPU_VECTOR_TWIST_H
#define QEIG_CODELETS_CPU_VECTOR_TWIST_H

#include "codelets/band.h"
#include "codelets/cpu/vector/lanes.h"

struct twisted {
    const double *t;
    int64_t n;
    vec *down, *up; /* the multipliers from the top and from the bottom */
    vec *z;         /* first the pivots from the top */
};

KERNEL vec nonzero(vec pivot)
{
    return pick((bits)(magnitude(pivot) < LEAST_TRIAL_PIVOT), spread(LEAST_TRIAL_PIVOT), pivot);
}

/* Returns the row of the twist. */
static vec factor_from_both_ends(struct twisted f, vec x)
{
    int64_t last = f.n - 1;
    vec top = f.t[0] - x, bottom = f.t[2 * last] - x;
    for (int64_t k = 0, j = last - 1; k < last; k++, j--) {
        f.z[k] = top;
        f.down[k] = f.t[2 * k + 1] / nonzero(top);
        f.up[j] = f.t[2 * j + 1] / nonzero(bottom);
        top = f.t[2 * k + 2] - x - f.t[2 * k + 1] * f.down[k];
        bottom = f.t[2 * j] - x - f.t[2 * j + 1] * f.up[j];
    }
    vec row = spread((double)last), smallest = magnitude(top);
    for (int64_t k = 0; k < last; k++) {
        vec pivot = magnitude(f.z[k] - f.t[2 * k + 1] * f.up[k]);
        row = pick((bits)(pivot < smallest), spread((double)k), row);
        smallest = pick((bits)(pivot < smallest), pivot, smallest);
    }
    return row;
}

/* Returns the lengths of the vectors. */
static vec grow_from(struct twisted f, vec row)
{
    f.z[f.n - 1] = spread(1);
    for (int64_t k = f.n - 2; k >= 0; k--)
        f.z[k] = pick((bits)((double)k < row), -f.down[k] * f.z[k + 1], spread(1));
    vec squares = f.z[0] * f.z[0];
    for (int64_t k = 1; k < f.n; k++) {
        f.z[k] = pick((bits)((double)k > row), -f.up[k - 1] * f.z[k - 1], f.z[k]);
        squares += f.z[k] * f.z[k];
    }
    return roots(squares);
}

static void twist(const double *t, int n, const double *values, double *z, void *space)
{
    struct twisted f = {t, n, space, (vec *)space + n, (vec *)space + 2 * (int64_t)n};
    for (int64_t first = 0; first < n; first += LANES) {
        vec x = {0};
        for (int lane = 0; lane < LANES; lane++)
            x[lane] = values[least(first + lane, n - 1)];
        vec scale = 1 / grow_from(f, factor_from_both_ends(f, x));
        for (int lane = 0; lane < LANES && first + lane < n; lane++)
            for (int k = 0; k < n; k++)
                z[k + (first + lane) * n] = scale[lane] * f.z[k][lane];
    }
}

#endif
