/* Certified eigenpairs of one matrix or of a pencil, for the jobs that start from them. */
#ifndef QEIG_JOBS_PAIRS_H
#define QEIG_JOBS_PAIRS_H

#include "jobs/pencil.h"

enum need {
    NEED_VALUES,
    NEED_VECTORS,
    NEED_FINISHED_VECTORS /* with their phases fixed, and rounded as the caller will get them */
};

struct eigen pairs_solve(struct run *run, struct job *job, const struct pencil *pencil,
                         enum need need);

/* The same, and fails the attempt unless they meet delta. */
struct eigen pairs_certified(struct run *run, struct job *job, const struct pencil *pencil,
                             enum need need);

/* The values stand for 2^this times themselves. */
int pairs_exponent(const struct job *job, const struct pencil *pencil);

double pairs_largest_value(const struct eigen *e);

#endif
