#include "config.h"

#include "api/context.h"

#include <stdlib.h>

#include "runtime/guest.h"

const char *qeig_version(void)
{
    return PACKAGE_VERSION;
}

const char *qeig_status_message(qeig_status status)
{
    static const char *const messages[] = {
        [QEIG_OK] = "success",
        [QEIG_ERROR_ARGUMENT] = "an argument or option is not valid",
        [QEIG_ERROR_INPUT] = "the matrix is not finite, or does not suit the job",
        [QEIG_ERROR_ACCURACY] = "no result met delta",
        [QEIG_ERROR_MEMORY] = "not enough memory",
        [QEIG_ERROR_RUNTIME] = "StarPU, a device or MPI failed",
        [QEIG_CANCELLED] = "cancelled"};
    return (size_t)status < sizeof messages / sizeof *messages ? messages[status]
                                                               : "unknown status";
}

qeig_context *qeig_create(void)
{
    return calloc(1, sizeof(qeig_context));
}

static void release(void *lease)
{
    engine_release(lease);
}

void qeig_destroy(qeig_context *context)
{
    if (!context)
        return;
    HOLD_ARITHMETIC();
    if (context->lease.keeps && !run_as_guest(release, &context->lease))
        release(&context->lease);
    ranks_detach(context->ranks);
    tally_reset(&context->tally, QEIG_DOUBLE, false);
    text_free(&context->report);
    text_free(&context->graph);
    text_free(&context->info);
    free(context);
}

void qeig_on_progress(qeig_context *context, qeig_progress *callback, void *user)
{
    if (context)
        context->progress = (struct progress){callback, .user = user};
}

const char *qeig_message(const qeig_context *context)
{
    return context ? context->error.message : "the context is NULL";
}

qeig_status qeig_distribute(qeig_context *context, int64_t communicator, char order,
                            int64_t grid_rows, int64_t grid_cols, int64_t block_rows,
                            int64_t block_cols)
{
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    error_clear(&context->error);
    bool by_columns = order == 'C' || order == 'c';
    if (!by_columns && order != 'R' && order != 'r')
        return error_set(&context->error, QEIG_ERROR_ARGUMENT, "order must be 'R' or 'C'");
    if (least(least(grid_rows, grid_cols), least(block_rows, block_cols)) < 1 ||
        most(most(grid_rows, grid_cols), most(block_rows, block_cols)) > INT32_MAX)
        return error_set(&context->error, QEIG_ERROR_ARGUMENT,
                         "the sizes of the grid and of its blocks must be from 1 to 2^31 - 1");
    struct layout layout = {{block_rows, grid_rows, 0}, {block_cols, grid_cols, 0}, by_columns};
    struct ranks *ranks = NULL;
    if (ranks_attach(&ranks, communicator, layout, &context->error))
        return context->error.status;
    ranks_detach(context->ranks);
    context->ranks = ranks;
    return QEIG_OK;
}
