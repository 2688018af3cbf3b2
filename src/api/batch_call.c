/* A batch. Small matrices go through one run together. Large ones, and small ones that did not pass
 * there, get a call each, with its retries and its message. */
#include <inttypes.h>
#include <stdlib.h>

#include "api/context.h"

static qeig_matrix member(qeig_matrix first, int64_t stride, int64_t k)
{
    if (first.data)
        first.data = (char *)first.data + k * stride * (int64_t)scalar_size(first.type);
    return first;
}

/* What the report will say of the whole batch. */
struct summary {
    struct job job;
    struct totals totals;
    struct error first_failure;
    int64_t attempts, failures;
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
    qeig_matrix a = member(s->job.a.m, batch->a_stride, k),
                v = member(s->job.out.m, batch->vector_stride, k);
    qeig_status status = qeig_eig(context, batch->uplo, &a, NULL, batch->values + k * a.rows,
                                  s->job.out.present ? &v : NULL);
    add_call(s, context);
    if (status != QEIG_OK && (s->failures++ == 0 || status == QEIG_CANCELLED))
        error_set(&s->first_failure, status,
                  "matrix %" PRId64 " of the batch (counted from 0): %.900s", k,
                  context->error.message);
    return status;
}

static void solve_the_others(qeig_context *context, qeig_status *statuses)
{
    struct summary s = {.job = context->job};
    add_call(&s, context);
    for (int64_t k = 0; k < s.job.members; k++) {
        bool cancelled = s.first_failure.status == QEIG_CANCELLED;
        qeig_status status = s.job.solved[k] ? QEIG_OK
                             : cancelled     ? QEIG_CANCELLED
                                             : solve_alone(context, &s, k);
        s.job.count += status == QEIG_OK;
        if (statuses)
            statuses[k] = status;
    }
    context->kind = JOB_BATCH;
    context->job = s.job;
    context->tally.totals = s.totals;
    context->seconds = s.seconds;
    context->attempts = s.attempts;
    context->error = s.first_failure;
    if (s.failures > 1)
        error_set(&context->error, s.first_failure.status, "%.960s; %" PRId64 " failed in all",
                  s.first_failure.message, s.failures);
}

static bool spaces_out(const qeig_matrix *m, int64_t stride, int64_t count)
{
    return count <= 1 || m->rows <= 0 ||
           ((double)stride >= (double)m->ld * (double)(m->rows - 1) + (double)m->rows &&
            (double)stride * (double)count < 0x1p59);
}

qeig_status qeig_eig_batch(qeig_context *context, char uplo, const qeig_matrix *a, int64_t stride,
                           int64_t count, double *values, const qeig_matrix *vectors,
                           int64_t vector_stride, qeig_status *statuses)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = begin_hermitian(context, JOB_BATCH, uplo, a, NULL);
    int64_t n = job->a.m.rows;
    job->out = companion(context, vectors, "the matrix of vectors", n, n);
    require(context, count >= 0 && count <= INT32_MAX, "the count must be from 0 to 2^31 - 1");
    require(context, values || n == 0 || count == 0, "the array for the values is NULL");
    require(context,
            spaces_out(&job->a.m, stride, count) && spaces_out(&job->out.m, vector_stride, count),
            "a stride is shorter than one matrix, or too long to address");
    require(context, !context->ranks,
            "a batch is not distributed: give each rank its own, on a plain context");
    if (context->error.status)
        return context->error.status;
    job->batch = (struct batch){
        array_window(&job->a), array_window(&job->out), stride, vector_stride, NULL, job->a.uplo};
    job->batch.values = values;
    job->members = count;
    bool *solved = job->solved = calloc((size_t)count + 1, sizeof *solved);
    if (!solved)
        return error_set(&context->error, QEIG_ERROR_MEMORY, "out of memory");
    if (call_execute(context) == QEIG_OK)
        solve_the_others(context, statuses);
    else
        for (int64_t k = 0; statuses && k < count; k++)
            statuses[k] = context->error.status;
    free(solved);
    return context->error.status;
}
