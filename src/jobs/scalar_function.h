/* The f of V f(Lambda) V^H, on the eigenvalues. */
#ifndef QEIG_JOBS_SCALAR_FUNCTION_H
#define QEIG_JOBS_SCALAR_FUNCTION_H

#include "jobs/job.h"

/* Replaces each of the ascending values by f of it, and sets the level of a density matrix. Values
 * within `resolution` of 0 count as 0 where f's domain ends there. Fails on one outside it. */
void apply_function(struct run *run, struct job *job, double *values, int64_t count,
                    double resolution);

#endif
