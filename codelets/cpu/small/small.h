/* The method band at width 1, for a matrix that fits the caches or is tridiagonal already. It works
 * in double, in its threads' own scratch memory, and needs no runtime. */
#ifndef QEIG_CODELETS_CPU_SMALL_SMALL_H
#define QEIG_CODELETS_CPU_SMALL_SMALL_H

#include <stdatomic.h>

#include "base/slice.h"
#include "base/tuning.h"
#include "codelets/cpu/small/divide.h"

struct DESIGNATED small_request {
    const struct small_kernels *kernels;
    int n;
    qeig_type type;
    struct window
        a; /* plain, with the triangle that `upper` names; or no data, for these two rows: */
    struct window b; /* the overlap in A x = lambda B x, stored like A; or no data */
    bool upper;
    struct window diagonal, below; /* of a tridiagonal matrix */
    struct slice want;
    bool sharp_edges, with_vectors;
    bool cautious;  /* go straight to the rest, and do that by QR iteration */
    bool localised; /* go straight to the rest, which deflates nearly everything */
    double delta;
    int64_t digits, seed;
    char *memory; /* aligned, of small_bytes; or NULL, for the thread's own */
};

/* Within this power of two, no square that matters underflows. */
enum { HARMLESS_EXPONENT = 30 };

enum small_status {
    SMALL_OK,
    SMALL_CLUSTERED, /* trials cannot tell some values apart: the rest can */
    SMALL_DECLINED,  /* not finite, of an extreme size, not definite, or in need of levels */
    SMALL_NO_MEMORY
};

/* B = U^H U. A complex U is real on twice the rows, as Q is. The norms are from below. */
struct overlap {
    double *whole[2], *u;
    double largest, norm_a, norm_u, norm_inverse;
};

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): a call has one, ordered by meaning
struct small {
    struct offer offer;
    atomic_bool has_leader;
    struct small_request request;
    int parts;
    struct householder h;
    struct overlap overlap;
    double largest;      /* part of an entry of A */
    struct reflectors q; /* there may be none */
    struct tridiagonal t;
    double *phases;     /* D, in A = Q D T D^H Q^H times the scales; or NULL if A is real */
    int exponent;       /* A was divided by 2^this */
    double t_size;      /* and T by this power of two as well */
    double norm;        /* of T, from below */
    bool graded;        /* and some wanted values need the digits of their quotients */
    bool makes_vectors; /* for that, if not for the caller */
    int first, count;   /* the wanted values, with any that are too near an edge to tell yet */
    double *values;     /* of T, from number `first` on */
    double *v; /* their vectors, as real columns; the caller of a tridiagonal solve sets it */
    int64_t ld;
    struct division division; /* T's vectors, if the rest has made them */
    atomic_int halves_done;
    bool rest_is_done;
    atomic_int status;
};

/* ---- begin.c and solve.c ---- */

size_t small_bytes(const struct small_request *request);

/* A thread's own memory lasts until it begins another. */
enum small_status small_begin(struct small *s, const struct small_request *request);

/* Imports and reduces, and sets the status. A second thread that calls it meanwhile helps the
 * first. `moved`, if not NULL, is where the matrix is by now. */
void small_reduce(struct small *s, const struct window *moved);

/* Is a wanted value, or one beside an edge, within this share of the norm of 0? */
bool small_wants_value_below(const struct small *s, double share);

/* Below this share of the norm, a graded matrix's values need levels. */
static inline double small_reach_of_quotients(const struct small *s)
{
    double share = share_with_digits(s->request.digits);
    return share > LOWEST_CUT ? LOWEST_CUT : fmin(share, SHALLOW_FOR_QUOTIENTS);
}

/* The values and the vectors from `first` to `end - 1` of the wanted ones. Any thread may take a
 * part; small_status_of has the outcome of all. */
void small_solve_part(struct small *s, int first, int end);
enum small_status small_status_of(struct small *s);

/* The reduction and all the parts on this thread, and the rest if it is needed. */
enum small_status small_solve(struct small *s);

/* Narrows the values to the slice. Returns how many there are. */
int small_select(struct small *s);

/* After that; `vectors` may have no data. */
void small_deliver(const struct small *s, double *values, struct window vectors);

/* ---- overlap.c: before small_reduce, C = U^-H A U^-1 takes A's place ---- */

enum overlap_step {
    OVERLAP_FACTOR, /* of the items 0 and 1. It calls LAPACK, so the caller holds the engine */
    OVERLAP_LEFT,   /* of the columns, as is the next */
    OVERLAP_RIGHT,
    OVERLAP_STEPS
};

static inline int overlap_items(const struct small *s, enum overlap_step step)
{
    return step == OVERLAP_FACTOR ? 2 : s->request.n;
}

/* Any thread may take some of a step's items. Sets the status. */
void small_overlap_step(struct small *s, enum overlap_step step, int first, int end);

/* ---- rest.c: all of T's pairs, where trials fail. The parts are then solved again. ---- */

size_t small_rest_bytes(int64_t n, bool with_vectors);

/* `memory` is aligned, or NULL for the thread's own. Sets the status. */
void small_begin_rest(struct small *s, char *memory);

/* Different threads may take halves 0 and 1. Without vectors, or if it is cautious, it calls
 * LAPACK, so the caller holds the engine. */
void small_solve_rest(struct small *s, int half);

/* Has the rest left the caller's own vectors, which are zero outside their pairs' rows? */
static inline bool small_has_supports(const struct small *s)
{
    return s->division.q && !s->request.a.data && !s->phases && !s->graded;
}

/* ---- certify.c ---- */

struct small_certificate {
    double residual, orthogonality; /* estimates of the Frobenius norms */
    double value_bound;             /* in the caller's units */
    bool met;
};

/* Before small_select. */
struct small_certificate small_certify(const struct small *s);

/* ---- tasks.c ---- */

/* Can each of its matrices have a lane to itself? Then solving them calls no LAPACK. */
bool batch_fits_lanes(const struct batch *batch);

/* Solves, certifies and delivers the matrices from `first` to `end - 1`. False if there is no
 * memory. */
bool batch_solve(const struct small_kernels *kernels, const struct batch *batch, int64_t first,
                 int64_t end, struct worst *worst);

/* ---- operators.c: on groups ---- */

/* The doubles in a group with A's rows, or in one with T's. */
static inline int64_t small_group_size(const struct small *s)
{
    return (int64_t)s->parts * divide_up(s->request.n, ROWS_IN_BLOCK) * ROWS_IN_BLOCK *
               s->request.kernels->group +
           (int64_t)ROWS_IN_BLOCK * WIDEST_GROUP;
}

/* How many of them go through Q or U together. */
static inline int small_groups_at_once(const struct small *s)
{
    return s->q.rows >= 2 * JOIN_16_FROM ? GROUPS_AT_ONCE : 1;
}

void small_apply_q(const struct small *s, bool adjoint, double *z, int groups);
void small_solve_with_u(const struct small *s, bool adjoint, double *z, int groups);
void small_apply_a(const struct small *s, const double *z, double *image); /* in A's own scale */

/* Returns B Z: in `image`, or Z itself if there is no overlap. */
const double *small_apply_b(const struct small *s, const double *z, double *image);

/* Gaussian numbers, drawn once for each thread and seed. NULL if there is no memory. */
const double *small_gaussians(int64_t count, int64_t seed);

/* ---- values.c ---- */

/* Completes a T whose d and e are set, given room for its squares. */
void tridiagonal_prepare(struct tridiagonal *t, double *squares);

/* `count` eigenvalues from number `first` on. False if one has a neighbour within `cluster`. */
bool tridiagonal_values(const struct small_kernels *kernels, const struct tridiagonal *t, int first,
                        int count, double cluster, double *values);

/* Each point becomes the number of eigenvalues below it. */
void tridiagonal_count(const struct small_kernels *kernels, const struct tridiagonal *t,
                       double *points, int count);

#endif
