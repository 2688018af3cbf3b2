/* A x = lambda B x as the standard problem M^H A M, where B = L L^H and M = L^-H. */
#ifndef QEIG_JOBS_PENCIL_H
#define QEIG_JOBS_PENCIL_H

#include "jobs/job.h"

/* Without an overlap matrix, L and M do not exist, and the rest is 1. */
struct pencil {
    mat l, m;
    double norm_l, norm_m;
};

/* Fails if B is not positive definite. */
struct pencil pencil_factor(struct run *run, struct job *job);
void pencil_free(struct pencil *pencil);

/* The standard problem, with the delta that it needs, in single precision if that is enough. */
struct problem pencil_reduce(struct run *run, const struct job *job, const struct pencil *pencil,
                             bool may_narrow);

#endif
