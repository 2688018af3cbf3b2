#include "codelets/chain/kit.h"

#include "codelets/cpu/packed.h"
#include "codelets/devices.h"

struct window kit_space(const struct call *call, qeig_type type, int rows, int cols)
{
    size_t bytes = dense_bytes(type, rows, cols);
    return dense(call->device ? device_space(SPACE_SMALL, bytes) : scratch_of(SLOT_KERNEL, bytes),
                 type, rows, cols);
}

bool kit_multiply(const struct call *call, double alpha, struct window a, struct window b,
                  double beta, struct window c)
{
    if (!call->device)
        return multiply_in(call, alpha, a, b, beta, c);
    return call->device->gemm(&(struct call){.codelet = CODELET_GEMM,
                                             .count = 3,
                                             .w = {c, a, b},
                                             .p = {.alpha.re = alpha, .beta = beta}});
}

static bool run_entrywise(const struct call *call, kernel *on_core, const struct call *step)
{
    return call->device ? call->device->entrywise(step) : on_core(step) == QEIG_OK;
}

bool kit_copy(const struct call *call, struct window to, struct window from)
{
    struct call copy = {
        .codelet = (enum codelet)ENTRY_add, .count = 2, .w = {to, from}, .p.alpha.re = 1};
    return run_entrywise(call, cpu_add, &copy);
}

bool kit_clear(const struct call *call, struct window c)
{
    struct call fill = {.codelet = (enum codelet)ENTRY_fill, .count = 1, .w = {c}};
    return run_entrywise(call, cpu_fill, &fill);
}

bool kit_draw(const struct call *call, struct window c)
{
    struct call draw = {
        .codelet = (enum codelet)ENTRY_gaussian, .count = 1, .w = {c}, .p = call->p};
    return run_entrywise(call, cpu_gaussian, &draw);
}

static bool add_up_on_device(const struct call *call, int first, struct window sum)
{
    bool done = true;
    for (int k = first; done && k < call->more_count; k += MAX_OPERANDS - 1) {
        int terms = (int)least(MAX_OPERANDS - 1, call->more_count - k);
        struct call some = {.codelet = (enum codelet)ENTRY_add_several,
                            .count = 1 + terms,
                            .w = {sum},
                            .p = {.beta = k > first, .extra = terms}};
        for (int term = 0; term < terms; term++)
            some.w[1 + term] = call->more[k + term];
        done = call->device->entrywise(&some);
    }
    return done;
}

bool kit_add_up(const struct call *call, int first, struct window sum)
{
    if (call->device)
        return add_up_on_device(call, first, sum);
    fill_window(sum, 0);
    for (int k = first; k < call->more_count; k++)
        add_dense(call->unit, columns_of(call->more[k], 0, sum.shape.cols), sum);
    return true;
}

bool kit_step(const struct call *call, struct step_launch launch, const struct window w[4])
{
    void *tiles[5];
    for (int k = 0; k < 4; k++) {
        launch.shapes[k] = w[w[k].data ? k : 0].shape;
        tiles[k] = w[w[k].data ? k : 0].data;
    }
    if (!call->device)
        return cpu_step(call, &launch, tiles);
    tiles[4] = device_space(SPACE_TEAM, sizeof(struct table_top));
    return tiles[4] && call->device->step(&launch, tiles);
}

bool kit_find_basis(const struct call *call, struct window y, struct window r, struct window c)
{
    return kit_multiply(call, 1, y, flipped(y), 0, r) &&
           kit_step(call, (struct step_launch){.which = STEP_BASIS},
                    (struct window[4]){flipped(y), r, c});
}

qeig_status kit_status(const struct call *call, bool done)
{
    return done ? QEIG_OK : call->device ? QEIG_ERROR_RUNTIME : QEIG_ERROR_MEMORY;
}
