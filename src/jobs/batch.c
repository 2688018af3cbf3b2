/* Many small matrices, a task for each group of them. */
#include "jobs/job.h"
#include "tile/store.h"

/* About a millisecond's worth, with a part for what each matrix costs whatever its order. */
static int64_t matrices_in_task(int64_t n)
{
    return most(1, 1000000 / (n * n * n + 100 * n * n + 1000));
}

void job_batch(struct run *run, void *data)
{
    struct job *job = data;
    int64_t n = job->a.m.rows, group = matrices_in_task(n);
    mat verdicts =
        mat_new_tiled(run, QEIG_DOUBLE, VERDICT_COUNT, job->members, VERDICT_COUNT, group);
    run_stage(run, STAGE_LEAVES);
    run_tally(run)->largest_leaf = n;
    for (int64_t first = 0; first < job->members; first += group) {
        mat part = mat_columns(verdicts, first, columns_in_tile(verdicts, first));
        task_submit(run, &(struct task){.codelet = CODELET_BATCH,
                                        .count = 1,
                                        .operand = {whole(part, WRITE)},
                                        .p = {.alpha.re = job->delta, .col = first},
                                        .flops = 9 * flop_weight(job->a.m.type) *
                                                 (double)(n * n * n * part.cols),
                                        .host.data = &job->batch});
    }
    double *verdict = mat_read_unchecked(verdicts);
    job->certificate = (struct certificate){.met = true};
    for (int64_t k = 0; k < job->members; k++, verdict += VERDICT_COUNT) {
        job->solved[k] = verdict[VERDICT_SOLVED] == 1;
        if (job->solved[k]) {
            job->certificate.residual = fmax(job->certificate.residual, verdict[VERDICT_RESIDUAL]);
            job->certificate.orthogonality =
                fmax(job->certificate.orthogonality, verdict[VERDICT_ORTHOGONALITY]);
        }
    }
}

bool job_eig_in_one_task(struct run *run, struct job *job)
{
    bool solved = false;
    int64_t n = job->a.m.rows;
    struct job one = {.a = job->a, .members = 1, .solved = &solved, .delta = job->delta};
    one.batch = (struct batch){array_window(&job->a), array_window(&job->out),
                               .values = job->values, job->a.uplo};
    job_batch(run, &one);
    if (solved) {
        job->count = n;
        job->certificate = one.certificate;
        job->value_bound = fmax(2 * one.certificate.residual, DBL_EPSILON) *
                           fmax(-job->values[0], job->values[n - 1]);
    }
    return solved;
}
