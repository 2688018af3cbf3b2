/* Chooses the cheapest next step for a block. Costs are in G of that block. */
#ifndef QEIG_METHODS_SPLIT_PLAN_H
#define QEIG_METHODS_SPLIT_PLAN_H

#include "methods/split/chain.h"
#include "numerics/density.h"
#include "numerics/eigen.h"

struct cut_plan {
    struct chain chain;
    double seam_share;
    double cost; /* with the children's */
};

/* Subspace iteration on `width` vectors, with Chebyshev polynomials that are small on [low, high].
 */
struct peel_plan {
    int64_t width;
    double low, high;
    double rate;     /* the slowest wanted vector gains a factor exp(rate) with each degree */
    double top_rate; /* and the fastest exp(top_rate) */
    int squarings;   /* the polynomial of degree 2^squarings is formed as a matrix */
    bool narrow;     /* the products are in single precision */
    double cost;     /* of the iteration alone */
};

struct cut_plan plan_split(const struct problem *p, const struct density *d);

/* A cut that aims at the upper end of p->want, for a projector. */
struct cut_plan plan_projector(const struct problem *p, const struct density *d);

/* Is the spectrum so uneven that a whole solve, which can peel, beats a partial job of this cost?
 */
bool whole_is_cheaper(const struct problem *p, const struct density *d, double cost);

/* The cost of the best cut of cells [first, end) alone. */
double plan_cost_within(const struct problem *p, const struct density *d, int first, int end);

/* Each is false unless it beats the cost `to_beat`. The first peels off outliers; the second
 * finds a slice at one end of the spectrum. */
bool plan_outliers(const struct problem *p, const struct density *d, double to_beat,
                   struct peel_plan *plan);
bool plan_edge(const struct problem *p, const struct density *d, double to_beat,
               struct peel_plan *plan);

/* The wanted slice, as shares of the spectrum. */
void wanted_shares(const struct problem *p, const struct density *d, double *from, double *to);

/* How fast Chebyshev polynomials of [low, high] grow at `value`, as a logarithm for each degree. */
double chebyshev_rate(double low, double high, double value);

#endif
