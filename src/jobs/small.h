/* The steps of small matrices that are worth sharing among workers. */
#ifndef QEIG_JOBS_SMALL_H
#define QEIG_JOBS_SMALL_H

#include "jobs/job.h"
#include "tile/small_tasks.h"

/* The flops that would take as long as `count` pairs of a dense matrix, with their share of its
 * reduction. The second term is the trials, whose divisions are slow. */
static inline double small_effort(qeig_type type, int64_t n, int64_t count)
{
    return (2 * flop_weight(type) * (double)n + 400) * (double)n * (double)count;
}

double batch_effort(const struct job *job, int64_t members);

/* Bodies of runs whose data is a `struct small` that has begun. */
void job_small_reduction(struct run *run, void *data);
void job_small_parts(struct run *run, void *data);
void job_small_rest(struct run *run, void *data);

#endif
