/* An eigenproblem on tiles, and its answer. */
#ifndef QEIG_NUMERICS_EIGEN_H
#define QEIG_NUMERICS_EIGEN_H

#include <math.h>

#include "base/slice.h"
#include "numerics/norm.h"

struct problem;
struct eigen;

/* The wanted pairs, ascending. Overwrites p.a and frees it. */
typedef struct eigen solver(struct problem p);

struct DESIGNATED problem {
    mat a; /* Hermitian */
    double delta;
    double norm; /* at most the norm of the whole problem's matrix, to which delta is relative */
    struct slice want;
    int64_t width;    /* of the band outside which A is negligible, or 0 if that is not known */
    bool cautious;    /* an attempt has failed, so take no short cuts */
    bool values_only; /* may the vectors be left as a product, or a similarity take their place? */
    bool any_tiles; /* will the vectors meet only thin products, so that their tiles do not matter?
                     */
    solver *solve;  /* for the smaller problems that arise on the way */
    solver *fallback;      /* for one that `solve` makes no headway with */
    struct levels *levels; /* what those of a graded matrix's blocks have come to */
};

/* A = Q T Q^H, where Sturm counts on the tridiagonal T have confirmed the values. */
struct similarity {
    struct linear_map q, t;
    void (*free)(struct similarity *similarity);
    double margin; /* within which the counts put each value */
};

/* The eigenvectors are `vectors`, times `factor` if that exists. */
struct eigen {
    int64_t count;
    double *values;
    mat vectors, factor;
    struct similarity *similarity; /* only where there are no vectors */
};

struct projector {
    mat p;
    int64_t rank;
    double gap; /* between the eigenvalues inside and outside, where it is known */
    double norm;
};

struct eigen eigen_new(struct run *run, qeig_type type, int64_t n, int64_t count);
void eigen_free(struct eigen *e);
mat eigen_diagonal(const struct eigen *e); /* the values, as a row */
void eigen_shift(struct eigen *e, double shift);
void eigen_multiply_out(struct eigen *e);
void eigen_convert(struct eigen *e, qeig_type type);

/* Keeps the listed pairs, in that order. */
void eigen_pick(struct eigen *e, const int64_t *index, int64_t count);

/* Lists the values of the slice in `order`, ascending, and returns their number. */
int64_t slice_select(struct slice want, const double *values, int64_t count, int64_t *order);

/* Sorts the pairs and keeps the slice. */
void eigen_select(struct eigen *e, struct slice want);

/* A whole problem that arises from `p`, with the same norm and solvers. */
static inline struct problem subproblem(const struct problem *p, mat a, double delta)
{
    return (struct problem){
        .a = a, .delta = delta, .norm = p->norm, .solve = p->solve, .fallback = p->fallback};
}

/* What may be set to zero, as a share of the norm. It stays near rounding, since otherwise small
 * values would be wrong in all their digits. */
static inline double negligible_share(const struct problem *p)
{
    return fmax(p->delta / 500, fmin(8 * epsilon(mat_type(p->a)), p->delta / 20));
}

/* The projector on p.want, from all the pairs of p.solve. */
struct projector projector_from_pairs(struct problem p);

/* The same from pairs at hand, which it frees. */
struct projector projector_of(struct eigen *all, struct slice want, double norm);

/* How near to 0 or 1 a filter must bring the eigenvalues that it decides. */
double filter_tolerance(const struct problem *p);

/* The residual that one step of a solve may leave. */
static inline double allowed_residual(const struct problem *p)
{
    return p->delta * p->norm / 4;
}

#endif
