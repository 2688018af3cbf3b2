#include "jobs/small.h"

double batch_effort(const struct job *job, int64_t members)
{
    qeig_matrix a = job->a.m;
    return (double)members * small_effort(a.type, most(a.rows, a.cols), least(a.rows, a.cols));
}

void job_small_reduction(struct run *run, void *data)
{
    struct small *s = data;
    if (s->overlap.u)
        run_small_overlap(run, s);
    submit_small_reduction(run, s, (mat){0});
}

/* The run's end waits for the tasks, but reports no progress meanwhile. */
void job_small_parts(struct run *run, void *data)
{
    struct small *s = data;
    mat tokens = submit_small_parts(run, s);
    if (pairs_effort(&s->request, s->count) > WORTH_STARTING)
        mat_read_unchecked(tokens);
}

void job_small_rest(struct run *run, void *data)
{
    submit_small_rest(run, data);
}

void job_batch(struct run *run, void *data)
{
    struct job *job = data;
    mat answers = submit_batch(run, &job->batch, job->members, batch_effort(job, job->members));
    const double *worst = mat_read_unchecked(answers);
    run_tally(run)->largest_leaf = least(job->a.m.rows, job->a.m.cols);
    job->certificate = (struct certificate){.met = true};
    for (int64_t k = 0; k < answers.cols; k++) {
        job->certificate.residual = fmax(job->certificate.residual, worst[2 * k]);
        job->certificate.orthogonality = fmax(job->certificate.orthogonality, worst[2 * k + 1]);
    }
}
