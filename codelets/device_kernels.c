/* The portable codelets on any device, from the few kernels of its back end. */
#include "base/views.h"
#include "codelets/devices.h"

static bool multiply(const struct back_end *device, double alpha, struct window a, struct window b,
                     double beta, struct window c)
{
    return device->gemm(&(struct call){.codelet = CODELET_GEMM,
                                       .count = 3,
                                       .w = {c, a, b},
                                       .p = {.alpha.re = alpha, .beta = beta}});
}

static bool copy(const struct back_end *device, struct window to, struct window from)
{
    return device->entrywise(&(struct call){
        .codelet = (enum codelet)ENTRY_add, .count = 2, .w = {to, from}, .p.alpha.re = 1});
}

/* A -= V W^H + W V^H as one product, so that A is read and written once. */
static qeig_status update(const struct back_end *device, const struct call *call)
{
    struct window a = call->w[1];
    int b = call->w[0].shape.rows, cols = a.shape.cols, pair = call->band.pass.new_first ? b : 0;
    struct window swapped =
        dense(device_space(SPACE_SMALL, 2 * (size_t)b * (size_t)cols * scalar_size(type_of(a))),
              type_of(a), 2 * b, cols);
    if (!swapped.data)
        return QEIG_ERROR_MEMORY;
    bool done = copy(device, rows_of(swapped, 0, b), rows_of(call->w[3], pair + b, b)) &&
                copy(device, rows_of(swapped, b, b), rows_of(call->w[3], pair, b)) &&
                multiply(device, -1, flipped(rows_of(call->w[2], pair, 2 * b)), swapped, 1, a);
    return done ? QEIG_OK : QEIG_ERROR_RUNTIME;
}

static qeig_status pass(const struct back_end *device, const struct call *call)
{
    struct window products = call->w[0], a = call->w[1];
    int b = products.shape.rows, cols = a.shape.cols, v = call->band.pass.new_first ? 0 : 2 * b;
    qeig_status status = call->band.pass.updates ? update(device, call) : QEIG_OK;
    if (status != QEIG_OK)
        return status;
    bool done = call->band.pass.diagonal
                    ? device->entrywise(&(struct call){
                          .codelet = (enum codelet)ENTRY_mirror, .count = 1, .w = {a}})
                    : multiply(device, 1, rows_of(call->w[3], v, b), flipped(a), 0,
                               columns_of(products, cols, a.shape.rows));
    done =
        done && multiply(device, 1, rows_of(call->w[2], v, b), a, 0, columns_of(products, 0, cols));
    return done ? QEIG_OK : QEIG_ERROR_RUNTIME;
}

static bool add_up(const struct back_end *device, const struct call *call)
{
    bool done = true;
    for (int k = 0; done && k < call->more_count; k += MAX_OPERANDS - 1) {
        int terms = (int)least(MAX_OPERANDS - 1, call->more_count - k);
        struct call some = {.codelet = (enum codelet)ENTRY_add_several,
                            .count = 1 + terms,
                            .w = {call->w[0]},
                            .p = {.beta = k > 0, .extra = terms}};
        for (int term = 0; term < terms; term++)
            some.w[1 + term] = call->more[k + term];
        done = device->entrywise(&some);
    }
    return done;
}

/* As many threads at once as the workspace holds. The band is the last operand. */
static qeig_status run_threads(const struct back_end *device, const struct call *call,
                               enum trial_step step)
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
        if (!device->trials(&launch, tiles))
            return QEIG_ERROR_RUNTIME;
    }
    return QEIG_OK;
}

qeig_status device_run(const struct back_end *back_end, const struct call *call)
{
    switch (call->codelet) {
    case CODELET_PASS:
        return pass(back_end, call);
    case CODELET_FILTER:
        return run_threads(back_end, call, STEP_FILTER);
    case CODELET_ACCEPT:
        return run_threads(back_end, call, STEP_ACCEPT);
    case CODELET_BAND_TIMES:
        return run_threads(back_end, call, STEP_TIMES);
    case CODELET_ADD_UP:
        return add_up(back_end, call) ? QEIG_OK : QEIG_ERROR_RUNTIME;
    case CODELET_GEMM:
        return back_end->gemm(call) ? QEIG_OK : QEIG_ERROR_RUNTIME;
    case CODELET_TRSM:
        return back_end->trsm(call) ? QEIG_OK : QEIG_ERROR_RUNTIME;
    default:
        return back_end->entrywise(call) ? QEIG_OK : QEIG_ERROR_RUNTIME;
    }
}
