/* A problem with an overlap B = L L^H as a standard one, where M = L^-H.
 *
 * type  problem           standard form  x
 * 1     A x = lambda B x  M^H A M        M y
 * 2     A B x = lambda x  L^H A L        M y
 * 3     B A x = lambda x  L^H A L        L y
 *
 * With a threshold, L = U S^1/2 and M = U S^-1/2 for the eigenpairs (S, U) of B that are kept.
 */
#ifndef QEIG_JOBS_PENCIL_H
#define QEIG_JOBS_PENCIL_H

#include "jobs/job.h"

/* Without an overlap matrix, L and M do not exist, and the rest is 1. */
struct pencil {
    mat l, m, kept; /* `kept` is U, and exists only with a threshold */
    double norm_l, norm_m;
    int64_t type;
};

/* Fails if B is not positive definite, or with a threshold, not even semidefinite. Type 1 without a
 * threshold needs M only for values alone and for a projector, and has it only `with_inverse`. */
struct pencil pencil_factor(struct run *run, struct job *job, bool with_inverse);
void pencil_free(struct pencil *pencil);

/* The standard problem, with the delta that it needs, in single precision if that is enough. Its
 * edges are raised by the resolution, so that values on an edge count as below it. */
struct problem pencil_reduce(struct run *run, const struct job *job, const struct pencil *pencil,
                             bool may_use_single);

/* X for the standard problem's vectors Y, which it frees. */
mat pencil_vectors(const struct pencil *pencil, mat y);

#endif
