/* Chebyshev polynomials of a matrix, applied to thin blocks of vectors. */
#ifndef QEIG_METHODS_SPLIT_CHEBYSHEV_H
#define QEIG_METHODS_SPLIT_CHEBYSHEV_H

#include "tile/mat.h"

enum { MAX_FILTER_SQUARINGS = 7 };

/* X = scale A + shift I maps [low, high] to [-1, 1]. Rung k is T_{2^k}(X), held in the same form.
 */
struct chebyshev {
    double scale, shift;
    int squarings;
    struct rung {
        mat m;
        double scale, shift;
    } rungs[MAX_FILTER_SQUARINGS + 1];
};

/* Forms the rungs in the given type. The lower ones are kept only if that is not A's own. */
struct chebyshev chebyshev_make(mat a, qeig_type type, double low, double high, int squarings);
void chebyshev_free(struct chebyshev *f);

/* V = T_steps(top rung) V */
void chebyshev_apply(const struct chebyshev *f, int64_t steps, mat *v);

/* The same for approximate eigenvectors with the given values and residuals, each scaled to keep
 * its length. Only the change of V is computed, so the rungs may be in a narrower type. */
void chebyshev_correct(const struct chebyshev *f, int64_t steps, const double *values,
                       mat residuals, mat v);

#endif
