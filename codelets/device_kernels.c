/* The portable codelets on any device, from the few kernels of its back end. */
#include "codelets/chain/kit.h"
#include "codelets/devices.h"

/* The update is never part of it: on a device it is delayed. */
static bool pass(const struct call *call)
{
    struct window products = call->w[0], a = call->w[1];
    int b = products.shape.rows, cols = a.shape.cols, v = call->band.pass.new_first ? 0 : 2 * b;
    bool done = call->band.pass.diagonal
                    ? call->device->entrywise(&(struct call){
                          .codelet = (enum codelet)ENTRY_mirror, .count = 1, .w = {a}})
                    : kit_multiply(call, 1, rows_of(call->w[3], v, b), flipped(a), 0,
                                   columns_of(products, cols, a.shape.rows));
    return done &&
           kit_multiply(call, 1, rows_of(call->w[2], v, b), a, 0, columns_of(products, 0, cols));
}

/* As many threads at once as the workspace holds. The band is the last operand. */
static qeig_status run_threads(const struct call *call, enum trial_step step)
{
    struct window x = call->w[0], scores = step == STEP_TIMES ? x : call->w[1],
                  band = call->w[call->count - 1];
    int64_t bytes = trial_bytes(x.shape.rows, band.shape.rows - 1, 1 + is_complex(type_of(x)));
    int64_t launches = divide_up(x.shape.cols, most(1, (int64_t)device_space_limit() / bytes));
    int threads = (int)divide_up(x.shape.cols, launches);
    void *tiles[] = {x.data, scores.data, band.data,
                     device_space(SPACE_LARGE, (size_t)(threads * bytes))};
    if (!tiles[3])
        return QEIG_ERROR_MEMORY;
    for (int first = 0; first < x.shape.cols; first += threads) {
        int count = (int)least(threads, x.shape.cols - first);
        struct trial_launch launch = {columns_of(x, first, count).shape,
                                      columns_of(scores, first, count).shape,
                                      band.shape,
                                      call->p.alpha.re,
                                      call->p.key + (uint64_t)first,
                                      (int)step,
                                      count};
        if (!call->device->trials(&launch, tiles))
            return QEIG_ERROR_RUNTIME;
    }
    return QEIG_OK;
}

qeig_status device_run(const struct call *call)
{
    switch (call->codelet) {
    case CODELET_PASS:
        return kit_status(call, pass(call));
    case CODELET_FILTER:
        return run_threads(call, STEP_FILTER);
    case CODELET_ACCEPT:
        return run_threads(call, STEP_ACCEPT);
    case CODELET_BAND_TIMES:
        return run_threads(call, STEP_TIMES);
    case CODELET_GEMM:
        return kit_status(call, call->device->gemm(call));
    case CODELET_TRSM:
        return kit_status(call, call->device->trsm(call));
    default:
        return kit_status(call, call->device->entrywise(call));
    }
}
