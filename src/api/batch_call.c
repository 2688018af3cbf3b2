/* A batch. Small matrices go through one run together. Large ones, and small ones that did not pass
 * there, get a call each, with its retries and its message. */
#include <inttypes.h>
#include <stdlib.h>

#include "api/batch_call.h"
#include "jobs/small.h"

/* What the report will say of the whole batch. */
struct summary {
    struct job job;
    struct totals totals;
    struct error first_failure;
    int64_t first, attempts, failures;
    double seconds;
};

static void add_call(struct summary *s, const qeig_context *context)
{
    const double *more = (const double *)&context->tally.totals;
    for (size_t k = 0; k < sizeof s->totals / sizeof(double); k++)
        ((double *)&s->totals)[k] += more[k];
    s->seconds += context->seconds;
    s->attempts = most(s->attempts, context->attempts);
    if (context->error.status == QEIG_OK) {
        s->job.certificate.residual =
            fmax(s->job.certificate.residual, context->job.certificate.residual);
        s->job.certificate.orthogonality =
            fmax(s->job.certificate.orthogonality, context->job.certificate.orthogonality);
        s->job.delta = fmax(s->job.delta, context->job.delta);
    }
}

static qeig_status solve_alone(qeig_context *context, struct summary *s, int64_t k)
{
    const struct batch *batch = &s->job.batch;
    qeig_matrix a = batch_member(s->job.a.m, batch->a.stride, k),
                u = batch_member(s->job.out.m, batch->vectors.stride, k),
                v = batch_member(s->job.second_out.m, batch->right.stride, k);
    const qeig_matrix *left = s->job.out.present ? &u : NULL,
                      *right = s->job.second_out.present ? &v : NULL;
    double *values = batch->values + k * least(a.rows, a.cols);
    qeig_status status =
        batch->uplo ? qeig_eig(context, batch->uplo, &a, NULL, values, left)
                    : (s->job.full ? qeig_svd_full : qeig_svd)(context, &a, values, left, right);
    add_call(s, context);
    if (status != QEIG_OK && (s->failures++ == 0 || status == QEIG_CANCELLED))
        error_set(&s->first_failure, status,
                  "matrix %" PRId64 " of the batch (counted from 0): %.900s", s->first + k,
                  context->error.message);
    return status;
}

static void solve_the_others(qeig_context *context, int64_t first, qeig_status *statuses)
{
    struct summary s = {.job = context->job, .first = first};
    add_call(&s, context);
    for (int64_t k = 0; k < s.job.members; k++) {
        bool cancelled = s.first_failure.status == QEIG_CANCELLED;
        qeig_status status = s.job.batch.solved[k] ? QEIG_OK
                             : cancelled           ? QEIG_CANCELLED
                                                   : solve_alone(context, &s, k);
        s.job.count += status == QEIG_OK;
        if (statuses)
            statuses[k] = status;
    }
    context->kind = JOB_BATCH;
    context->job = s.job;
    context->job.failures = s.failures;
    context->tally.totals = s.totals;
    context->seconds = s.seconds;
    context->attempts = s.attempts;
    context->error = s.first_failure;
}

static bool spaces_out(const qeig_matrix *m, int64_t stride, int64_t cols, int64_t count)
{
    return count <= 1 || m->rows <= 0 || cols <= 0 ||
           ((double)stride >= (double)m->ld * (double)(cols - 1) + (double)m->rows &&
            (double)stride * (double)count < 0x1p59);
}

/* Larger matrices gain nothing from each other's company. */
static qeig_status solve_together(qeig_context *context)
{
    struct job *job = &context->job;
    if (settings_resolve(context))
        return context->error.status;
    job->batch.delta = context->settings.delta;
    job->batch.digits = context->settings.digits;
    job->batch.seed = context->settings.seed;
    job->certificate = (struct certificate){.met = true};
    bool small = most(job->a.m.rows, job->a.m.cols) <= context->settings.leaf &&
                 (job->batch.uplo || batch_fits_lanes(&job->batch));
    if (!small || job->members == 0 || least(job->a.m.rows, job->a.m.cols) == 0 ||
        call_small(context))
        return context->error.status;
    return call_on_tiles(context);
}

static void describe_batch(qeig_context *context, const int64_t strides[3])
{
    struct batch *batch = &context->job.batch;
    *batch = batch_of_job(context, NULL);
    batch->a.stride = strides[0];
    batch->vectors.stride = strides[1];
    batch->right.stride = strides[2];
}

void batch_run(qeig_context *context, const int64_t strides[3], int64_t first,
               qeig_status *statuses)
{
    int64_t count = context->job.members;
    describe_batch(context, strides);
    bool *solved = context->job.batch.solved = calloc((size_t)count + 1, sizeof *solved);
    if (!solved)
        error_set(&context->error, QEIG_ERROR_MEMORY, "out of memory");
    if (solved && solve_together(context) == QEIG_OK)
        solve_the_others(context, first, statuses);
    else
        for (int64_t k = 0; statuses && k < count; k++)
            statuses[k] = context->error.status;
    free(solved);
}

static void check_batch(qeig_context *context, const int64_t strides[3])
{
    const struct job *job = &context->job;
    int64_t count = job->members;
    describe_batch(context, strides);
    require(context, count >= 0 && count <= INT32_MAX, "the count must be from 0 to 2^31 - 1");
    require(context, job->values || least(job->a.m.rows, job->a.m.cols) == 0 || count == 0,
            "the array for the values is NULL");
    require(
        context,
        spaces_out(&job->a.m, strides[0], job->a.m.cols, count) &&
            spaces_out(&job->out.m, strides[1], job->batch.vectors.first.shape.cols, count) &&
            spaces_out(&job->second_out.m, strides[2], job->batch.right.first.shape.cols, count),
        "a stride is shorter than one matrix, or too long to address");
}

/* Each matrix is whole, and one rank solves it. So until then the context is a plain one. */
static struct ranks *set_ranks_aside(qeig_context *context)
{
    struct ranks *ranks = context->ranks;
    context->ranks = NULL;
    return ranks;
}

static qeig_status solve_batch(qeig_context *context, struct ranks *ranks, int64_t count,
                               double *values, const int64_t strides[3], qeig_status *statuses)
{
    context->job.values = values;
    context->job.members = count;
    check_batch(context, strides);
    bool sound = ranks_agree(ranks, &context->error) == QEIG_OK;
    if (sound && ranks)
        batch_share_out(context, ranks, strides, statuses);
    else if (sound)
        batch_run(context, strides, 0, statuses);
    context->ranks = ranks;
    struct error first = context->error;
    if (sound && first.status != QEIG_OK && context->job.failures > 1)
        error_set(&context->error, first.status, "%.960s; %" PRId64 " failed in all", first.message,
                  context->job.failures);
    return context->error.status;
}

qeig_status qeig_eig_batch(qeig_context *context, char uplo, const qeig_matrix *a, int64_t stride,
                           int64_t count, double *values, const qeig_matrix *vectors,
                           int64_t vector_stride, qeig_status *statuses)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct ranks *ranks = set_ranks_aside(context);
    struct job *job = begin_hermitian(context, JOB_BATCH, uplo, a, NULL);
    job->out = companion(context, vectors, "the matrix of vectors", job->a.m.rows, job->a.m.rows);
    return solve_batch(context, ranks, count, values, (int64_t[]){stride, vector_stride, 0},
                       statuses);
}

qeig_status qeig_svd_batch(qeig_context *context, const qeig_matrix *a, int64_t stride,
                           int64_t count, double *values, const qeig_matrix *u, int64_t u_stride,
                           const qeig_matrix *v, int64_t v_stride, qeig_status *statuses)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    int64_t shorter = a ? least(a->rows, a->cols) : 0;
    struct ranks *ranks = set_ranks_aside(context);
    begin_svd(context, JOB_BATCH, a, u, v, (u && u->cols > shorter) || (v && v->cols > shorter));
    return solve_batch(context, ranks, count, values, (int64_t[]){stride, u_stride, v_stride},
                       statuses);
}
