/* The 2-norm of a matrix that is known only by its action, from a few thin products. */
#ifndef QEIG_NUMERICS_NORM_H
#define QEIG_NUMERICS_NORM_H

#include "tile/mat.h"

struct linear_map {
    struct run *run;
    qeig_type type;
    int64_t cols;
    mat (*apply)(const void *self, mat x, bool adjoint);
    const void *self;
};

enum { MAX_FACTORS = 6, MAX_TERMS = 4 };

/* A sum of products. Factors that do not exist are left out, so no factors is the identity. */
struct expression {
    struct term {
        double coefficient;
        mat factors[MAX_FACTORS];
        mat diagonal; /* a row of real numbers, as one more factor on the right */
    } terms[MAX_TERMS];
};

/* The first term needs a factor. The map refers to the expression, which must outlive it. */
struct linear_map as_map(const struct expression *expression);

struct estimate {
    double value; /* close to the norm: from below, unless the whole matrix was formed */
    double bound; /* from above, with the same exception as `within` */
    bool within;  /* the norm is at most the limit, except with probability 3e-6 */
};

/* Takes at least `steps` power steps, and then more until it can compare the norm with `limit`. */
struct estimate norm_against(struct linear_map map, double limit, int steps);

/* The same for a certificate, which with option "verify" forms the whole matrix and draws no
 * random number. */
struct estimate norm_certified(struct linear_map map, double limit, int steps);

/* From below, after a fixed number of steps. */
double norm_of(mat a);
void norms_of_both(const struct linear_map maps[2], double norms[2]); /* side by side */

#endif
