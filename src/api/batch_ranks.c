/* A batch that every rank holds, of which each solves a run of members. */
#include <stdlib.h>

#include "api/batch_call.h"

static int64_t first_of(const struct job *all, const struct ranks *ranks, int rank)
{
    return all->members * rank / ranks->count;
}

static int64_t values_in_member(const struct job *job)
{
    return least(job->a.m.rows, job->a.m.cols);
}

static void narrow_to(struct job *job, const int64_t strides[3], int64_t first, int64_t end)
{
    job->a.m = batch_member(job->a.m, strides[0], first);
    job->out.m = batch_member(job->out.m, strides[1], first);
    job->second_out.m = batch_member(job->second_out.m, strides[2], first);
    job->values = job->values ? job->values + first * values_in_member(job) : NULL;
    job->members = end - first;
}

static void send_results(const struct job *all, struct ranks *ranks, int root, int64_t first,
                         int64_t count)
{
    int64_t n = values_in_member(all);
    const struct stack *stacks[] = {&all->batch.vectors, &all->batch.right};
    const struct array *arrays[] = {&all->out, &all->second_out};
    if (n > 0)
        ranks_broadcast(ranks, root, (qeig_matrix){QEIG_DOUBLE, n, 1, all->values + first * n, n},
                        n, count);
    for (int k = 0; k < 2; k++) {
        qeig_matrix written = batch_member(arrays[k]->m, stacks[k]->stride, first);
        written.cols = stacks[k]->first.shape.cols;
        if (arrays[k]->present && written.rows * written.cols > 0)
            ranks_broadcast(ranks, root, written, stacks[k]->stride, count);
    }
}

/* The outputs of a member that has failed stay as they were, on every rank. */
static void exchange(const struct job *all, struct ranks *ranks, qeig_status *statuses)
{
    _Static_assert(sizeof *statuses == sizeof(float), "statuses travel as entries of that size");
    for (int root = 0; root < ranks->count; root++) {
        int64_t first = first_of(all, ranks, root), last = first_of(all, ranks, root + 1);
        ranks_broadcast(ranks, root, (qeig_matrix){QEIG_FLOAT, 1, 1, statuses + first, 1}, 1,
                        last - first);
        for (int64_t end; first < last; first = end + 1) {
            for (end = first; end < last && statuses[end] == QEIG_OK;)
                end++;
            if (end > first)
                send_results(all, ranks, root, first, end - first);
        }
    }
}

static void join_reports(qeig_context *context, struct ranks *ranks)
{
    struct job *job = &context->job;
    double worst[] = {job->certificate.residual, job->certificate.orthogonality, job->delta,
                      (double)context->attempts};
    double counts[] = {(double)job->count, (double)job->failures};
    ranks_max(ranks, worst, sizeof worst / sizeof *worst);
    ranks_sum(ranks, counts, sizeof counts / sizeof *counts);
    job->certificate.residual = worst[0];
    job->certificate.orthogonality = worst[1];
    job->delta = worst[2];
    context->attempts = (int64_t)worst[3];
    job->count = (int64_t)counts[0];
    job->failures = (int64_t)counts[1];
    context->ranks = ranks;
    call_add_up_ranks(context);
}

void batch_share_out(qeig_context *context, struct ranks *ranks, const int64_t strides[3],
                     qeig_status *statuses)
{
    const struct job all = context->job;
    int64_t first = first_of(&all, ranks, ranks->mine);
    qeig_status *each = calloc((size_t)all.members + 1, sizeof *each);
    if (!each)
        error_set(&context->error, QEIG_ERROR_MEMORY, "out of memory");
    if (ranks_agree(ranks, &context->error) == QEIG_OK && each) {
        narrow_to(&context->job, strides, first, first_of(&all, ranks, ranks->mine + 1));
        batch_run(context, strides, first, each + first);
        exchange(&all, ranks, each);
        join_reports(context, ranks);
    }
    for (int64_t k = 0; statuses && k < all.members; k++)
        statuses[k] = each && context->ranks ? each[k] : context->error.status;
    free(each);
}
