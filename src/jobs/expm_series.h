/* exp(i T A) without eigenvectors. */
#ifndef QEIG_JOBS_EXPM_SERIES_H
#define QEIG_JOBS_EXPM_SERIES_H

#include "jobs/job.h"

/* Sets the job's certificate, which takes a thin product for each radian of |T A|. */
mat expm_by_series(struct run *run, struct job *job);

#endif
