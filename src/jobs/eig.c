/* Eigenpairs: all, a slice or a sample, of one matrix or of a pencil. */
#include "jobs/pairs.h"

void job_eig(struct run *run, void *data)
{
    struct job *job = data;
    struct pencil pencil = pencil_factor(run, job, !job->out.present);
    struct eigen e =
        pairs_certified(run, job, &pencil, job->out.present ? NEED_FINISHED_VECTORS : NEED_VALUES);
    job->count = e.count;
    if (job->out.present && e.count > job->out.m.cols)
        run_fail(run, QEIG_ERROR_ARGUMENT, NO_ROOM_FOR_VECTORS, e.count, job->out.m.cols);
    double shrink = pencil.type == 1 ? pencil.norm_l : pencil.norm_m;
    job_store_values(run, job, e.values, e.count, pairs_exponent(job, &pencil),
                     fmax(pairs_largest_value(&e), job->a.largest / (shrink * shrink)));
    pencil_free(&pencil);
    run_trim(run);
    mat_export(e.vectors, &job->out);
    eigen_free(&e);
}
