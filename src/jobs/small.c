#include "jobs/small.h"

#include "tile/store.h"

double batch_effort(const struct job *job, int64_t members)
{
    qeig_matrix a = job->a.m;
    return (double)members * small_effort(a.type, most(a.rows, a.cols), least(a.rows, a.cols));
}

double pairs_effort(const struct small_request *r, int64_t count)
{
    double back = r->with_vectors && r->a.data ? flop_weight(r->type) * (double)r->n : 0;
    return (back + (r->with_vectors ? 200 : 80)) * (double)r->n * (double)count;
}

/* A task for each share of `count` items, in multiples of `step`. Each has a column of the result.
 */
static mat share_out(struct run *run, enum codelet codelet, void *host, int64_t count, int64_t step,
                     double effort)
{
    int64_t share = step * most(1, (int64_t)(FLOPS_IN_SHARE / effort * (double)count) / step);
    mat answers = mat_new_tiled(run, QEIG_DOUBLE, 2, divide_up(count, share), 2, 1);
    run_stage(run, STAGE_LEAVES);
    for (int64_t k = 0; k < answers.cols; k++) {
        struct share part = {k * share, least(count, (k + 1) * share)};
        task_submit(
            run, &(struct task){.codelet = codelet,
                                .count = 1,
                                .operand = {whole(mat_columns(answers, k, 1), WRITE)},
                                .share = part,
                                .flops = effort * (double)(part.end - part.first) / (double)count,
                                .host.data = host});
    }
    return answers;
}

void job_small_reduction(struct run *run, void *data)
{
    share_out(run, CODELET_SMALL_REDUCTION, data, 2, 1, 2 * FLOPS_IN_SHARE);
}

/* The run's end waits for the tasks, but reports no progress meanwhile. */
void job_small_parts(struct run *run, void *data)
{
    struct small *s = data;
    mat tokens = share_out(run, CODELET_SMALL_PART, s, s->count, VALUES_ON_GRID,
                           pairs_effort(&s->request, s->count));
    if (pairs_effort(&s->request, s->count) > WORTH_STARTING)
        mat_read_unchecked(tokens);
}

void job_batch(struct run *run, void *data)
{
    struct job *job = data;
    int64_t step = batch_fits_lanes(&job->batch) ? WIDEST_GROUP : 1;
    mat answers = share_out(run, CODELET_BATCH, &job->batch, job->members, step,
                            batch_effort(job, job->members));
    const double *worst = mat_read_unchecked(answers);
    run_tally(run)->largest_leaf = least(job->a.m.rows, job->a.m.cols);
    job->certificate = (struct certificate){.met = true};
    for (int64_t k = 0; k < answers.cols; k++) {
        job->certificate.residual = fmax(job->certificate.residual, worst[2 * k]);
        job->certificate.orthogonality = fmax(job->certificate.orthogonality, worst[2 * k + 1]);
    }
}
