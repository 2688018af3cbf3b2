/* A batch, whose `strides` are those of the input and of the two outputs. */
#ifndef QEIG_API_BATCH_CALL_H
#define QEIG_API_BATCH_CALL_H

#include "api/context.h"

static inline qeig_matrix batch_member(qeig_matrix first, int64_t stride, int64_t k)
{
    if (first.data)
        first.data = (char *)first.data + k * stride * (int64_t)scalar_size(first.type);
    return first;
}

/* Solves the job's members in this process. Messages count them from `first`. */
void batch_run(qeig_context *context, const int64_t strides[3], int64_t first,
               qeig_status *statuses);

/* batch_ranks.c. Collective: each rank solves a share, and all get every result. */
void batch_share_out(qeig_context *context, struct ranks *ranks, const int64_t strides[3],
                     qeig_status *statuses);

#endif
