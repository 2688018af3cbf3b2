#include "methods/split/chain.h"

#include <math.h>

/* A stretch near 2 folds the far end of the spectrum onto the very edge of the seam, where
 * rounding would mix it with the other side. */
static const double MAX_STRETCH = 1.9;

static double fold(struct fold step, double x)
{
    return step.base + step.gain * (x - step.centre) * (x - step.centre);
}

/* Folds [0, near] over 0 and keeps 1 in place; `far` is the other side's distance from 1.
 * Returns the stretch s of x -> (s x + 1 - s)^2. */
static double fold_side(double *near, double *far)
{
    double s = fmin(2 / (2 - *near), MAX_STRETCH), edge = s * *near + 1 - s;
    *near = edge * edge;
    *far = s * *far * (2 - s * *far);
    return s;
}

bool chain_design(struct chain *chain, struct bounds bounds, double tolerance)
{
    double width = bounds.high - bounds.low;
    double below = (bounds.seam_low - bounds.low) / width,
           above = (bounds.high - bounds.seam_high) / width;
    chain->bounds = bounds;
    for (chain->length = 0; fmax(below, above) > tolerance; chain->length++) {
        if (chain->length == MAX_CHAIN)
            return false;
        bool lower = below > above;
        double s = lower ? fold_side(&below, &above) : fold_side(&above, &below);
        chain->steps[chain->length] =
            lower ? (struct fold){0, s * s, 1 - 1 / s} : (struct fold){1, -s * s, 1 / s};
    }
    return true;
}

/* X = M + offset I throughout, so that a step is one product and a shift of the diagonal. */
mat chain_apply(const struct chain *chain, mat a)
{
    double width = chain->bounds.high - chain->bounds.low, offset = -chain->bounds.low / width;
    mat m = mat_new_hermitian(mat_run(a), mat_type(a), a.rows);
    run_stage(mat_run(a), STAGE_SQUARINGS);
    mat_add((chain->length ? 1 : 2) / width, a, 0, m);
    for (int k = 0; k < chain->length; k++) {
        struct fold step = chain->steps[k];
        mat_shift(m, offset - step.centre);
        mat_replace(&m,
                    mat_hermitian_product(k + 1 < chain->length ? step.gain : 2 * step.gain, m, m));
        offset = step.base;
    }
    mat_shift(m, 2 * offset - 1);
    return m;
}

double chain_at(const struct chain *chain, double value)
{
    double x = (value - chain->bounds.low) / (chain->bounds.high - chain->bounds.low);
    for (int k = 0; k < chain->length; k++)
        x = fold(chain->steps[k], x);
    return 2 * x - 1;
}

double chain_crossing(const struct chain *chain)
{
    double low = chain->bounds.seam_low, high = chain->bounds.seam_high;
    for (int k = 0; k < 40; k++) {
        double middle = (low + high) / 2;
        *(chain_at(chain, middle) < 0 ? &low : &high) = middle;
    }
    return low;
}
