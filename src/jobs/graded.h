/* Eigenpairs of a problem whose rows are of very different scales. */
#ifndef QEIG_JOBS_GRADED_H
#define QEIG_JOBS_GRADED_H

#include "jobs/pencil.h"

/* Might levels change these wanted pairs, or which they are? `norm` is the standard problem's. */
bool graded_needs_levels(const struct run *run, const struct job *job, const struct eigen *e,
                         double norm);

/* From all pairs of the standard problem `p` to the wanted pairs of the job's own. */
void graded_resolve(struct job *job, const struct pencil *pencil, const struct problem *p,
                    struct eigen *e);

/* The job's slice, with its edges raised by what the levels resolve there. */
struct slice graded_slice(const struct run *run, const struct job *job);

/* The solve and its levels in one, for all the pairs of a problem without an overlap. */
struct eigen graded_solve(struct job *job, struct problem p);

#endif
