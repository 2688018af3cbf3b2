/* The chase and its reflectors: the windows of a task, as the vector kernels take them. */
#include "codelets/cpu/scratch.h"
#include "codelets/cpu/share.h"

qeig_status cpu_chase(const struct call *call)
{
    struct window segment = call->w[0], reflectors = call->w[1], before = call->w[2];
    bool imaginary = is_complex(type_of(reflectors));
    struct chase_arguments where = call->band.chase;
    int b = segment.shape.rows / (3 << imaginary), boundary = (int)where.first_column;
    struct sweeps sweeps = {.n = (int)where.order,
                            .width = b,
                            .first = (int)where.first_sweep,
                            .count = reflectors.shape.cols,
                            .from = boundary - b,
                            .to = where.last ? INT32_MAX : boundary + segment.shape.cols - b,
                            .boundary = boundary,
                            .left_cols = before.shape.cols,
                            .left = before.data,
                            .right = segment.data,
                            .reflectors = reflectors.data,
                            .reflectors_across = reflectors.shape.across,
                            .kept = reflectors.shape.rows > b};
    call->unit->band[imaginary]->chase(&sweeps);
    return QEIG_OK;
}

static bool apply_sweeps_to_lanes(const void *data, int k)
{
    const struct call *call = data;
    struct window x = call->w[0];
    int first = k * call->unit->lanes, n = x.shape.rows, b = call->band.sweeps.width;
    struct lane_batch batch = {
        .n = n,
        .width = b,
        .count = (int)least(call->unit->lanes, x.shape.cols - first),
        .x = entry_address(x, 0, first),
        .x_across = x.shape.across,
        .space = scratch_of(SLOT_SHARE, dense_bytes(type_of(x), MAX_LANES, n + b))};
    for (int group = 0; batch.space && group < call->more_count; group++) {
        struct shape s = call->more[group].shape;
        struct sweeps sweeps = {.n = n,
                                .width = b,
                                .first = n + b - s.rows,
                                .count = s.cols,
                                .reflectors = call->more[group].data,
                                .reflectors_across = s.across,
                                .kept = true};
        call->unit->band[is_complex(type_of(x))]->reflect(&sweeps, &batch,
                                                          call->band.sweeps.adjoint);
    }
    return batch.space != NULL;
}

qeig_status cpu_apply_sweeps(const struct call *call)
{
    int batches = (int)divide_up(call->w[0].shape.cols, call->unit->lanes);
    return status_of(share_out(call->threads, batches, apply_sweeps_to_lanes, call));
}
