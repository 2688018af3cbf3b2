#include "codelets/codelets.h"

#include <starpu.h>
#include <stdio.h>

#include "base/arithmetic.h"
#include "base/clock.h"
#include "codelets/chain/kernels.h"
#include "codelets/cpu/kernels.h"
#include "codelets/devices.h"
#include "runtime/placement.h"
#include "runtime/run_state.h"
#include "runtime/workers.h"

struct definition {
    const char *name;
    kernel *cpu; /* with ONE_SOURCE, it serves devices too */
    enum { ON_CPUS = 0, PORTABLE = 1, URGENT = 2, ONE_SOURCE = 4 } traits;
};

#define ENTRYWISE_DEFINITION(name, reduces) [ENTRY_##name] = {#name, cpu_##name, PORTABLE},

static const struct definition definitions[CODELET_COUNT] = {
    [CODELET_GEMM] = {"gemm", cpu_gemm, PORTABLE},
    [CODELET_TRSM] = {"trsm", cpu_trsm, PORTABLE | URGENT},
    [CODELET_CHOLESKY] = {"cholesky", cpu_cholesky, URGENT},
    [CODELET_LOWER_TRIANGLE] = {"lower_triangle", cpu_lower_triangle, URGENT},
    [CODELET_SUBSTITUTE] = {"substitute", cpu_substitute, URGENT},
    [CODELET_STANDARD_FORM] = {"standard_form", cpu_standard_form, URGENT},
    [CODELET_PIVOTED_CHOLESKY] = {"pivoted_cholesky", cpu_pivoted_cholesky, URGENT},
    [CODELET_LEAF] = {"leaf", cpu_leaf, URGENT},
    [CODELET_SMALL_SVD] = {"small_svd", cpu_small_svd, URGENT},
    [CODELET_CONNECT] = {"connect", cpu_connect, URGENT},
    [CODELET_LOAD] = {"load", cpu_load, URGENT},
    [CODELET_SAVE] = {"save", cpu_save, URGENT},
    [CODELET_DEAL] = {"deal", cpu_deal, URGENT},
    [CODELET_BATCH] = {"batch", cpu_batch, ON_CPUS},
    [CODELET_SMALL_OVERLAP] = {"small_overlap", cpu_small_overlap, ON_CPUS},
    [CODELET_SMALL_REDUCTION] = {"small_reduction", cpu_small_reduction, ON_CPUS},
    [CODELET_SMALL_PART] = {"small_part", cpu_small_part, ON_CPUS},
    [CODELET_SMALL_REST] = {"small_rest", cpu_small_rest, URGENT},
    [CODELET_SMALL_DELIVERY] = {"small_delivery", cpu_small_delivery, URGENT},
    [CODELET_PASS] = {"pass", cpu_pass, PORTABLE},
    [CODELET_ADD_UP] = {"add_up", chain_add_up, PORTABLE | ONE_SOURCE},
    [CODELET_SUM] = {"sum", chain_sum, PORTABLE | ONE_SOURCE},
    [CODELET_CORNER] = {"corner", chain_corner, PORTABLE | ONE_SOURCE},
    [CODELET_PANEL] = {"panel", chain_panel, PORTABLE | ONE_SOURCE},
    [CODELET_TURN] = {"turn", chain_turn, ON_CPUS},
    [CODELET_AUGMENT] = {"augment", cpu_augment, ON_CPUS},
    [CODELET_INTERLEAVE] = {"interleave", cpu_interleave, ON_CPUS},
    [CODELET_RECONSTRUCT] = {"reconstruct", chain_reconstruct, PORTABLE | ONE_SOURCE},
    [CODELET_FORM_V] = {"form_v", chain_form_v, PORTABLE | ONE_SOURCE},
    [CODELET_KEEP] = {"keep", chain_keep, PORTABLE | ONE_SOURCE},
    [CODELET_HOLD] = {"hold", chain_hold, PORTABLE | ONE_SOURCE},
    [CODELET_JOIN] = {"join", chain_join, PORTABLE | ONE_SOURCE},
    [CODELET_CHASE] = {"chase", cpu_chase, ON_CPUS},
    [CODELET_APPLY_SWEEPS] = {"apply_sweeps", cpu_apply_sweeps, ON_CPUS},
    [CODELET_BISECT] = {"bisect", cpu_bisect, ON_CPUS},
    [CODELET_STURM] = {"sturm", cpu_sturm, ON_CPUS},
    [CODELET_FILTER] = {"filter", cpu_filter, PORTABLE},
    [CODELET_ACCEPT] = {"accept", cpu_accept, PORTABLE},
    [CODELET_CHOLESKY_QR] = {"cholesky_qr", cpu_cholesky_qr, ON_CPUS},
    [CODELET_GRAM_FACTOR] = {"gram_factor", cpu_gram_factor, ON_CPUS},
    [CODELET_BAND_TIMES] = {"band_times", cpu_band_times, PORTABLE},
    ENTRYWISE_KERNELS(ENTRYWISE_DEFINITION)};

static struct {
    struct starpu_codelet codelet;
    struct starpu_perfmodel model;
    char symbol[32];
} registered[CODELET_COUNT];

const char *codelet_name(enum codelet codelet)
{
    return definitions[codelet].name;
}

bool codelet_is_portable(enum codelet codelet)
{
    return definitions[codelet].traits & PORTABLE;
}

bool codelet_is_urgent(enum codelet codelet)
{
    return definitions[codelet].traits & URGENT || codelet == (enum codelet)ENTRY_mirror;
}

struct starpu_codelet *codelet_for_starpu(enum codelet codelet)
{
    return &registered[codelet].codelet;
}

static qeig_status dispatch(struct call *call, enum device device)
{
    const struct definition *definition = &definitions[call->codelet];
    if (device != DEVICE_CPU) {
        call->device = back_end_of(starpu_worker_get_id());
        return (definition->traits & ONE_SOURCE ? definition->cpu : device_run)(call);
    }
    /* The caller's arrays may hold subnormal numbers that matter. Scaled tiles do not. */
    bool touches_host = call->host.data != NULL;
    unsigned mode = cpu_set_arithmetic(!touches_host);
    qeig_status status = definition->cpu(call);
    cpu_restore_arithmetic(mode);
    return status;
}

/* NaN in the outputs is how a rank that has failed tells the others. */
static void poison(const struct ticket *ticket, enum device device)
{
    for (int k = 0; k < ticket->call.count; k++) {
        struct call fill = {.codelet = (enum codelet)ENTRY_fill, .count = 1, .threads = 1};
        fill.w[0] = ticket->call.w[k];
        fill.p.alpha.re = NAN;
        if (ticket->access[k] & WRITE)
            dispatch(&fill, device);
    }
}

/* For the tests. The error differs from entry to entry, so that no later step can cancel it. */
static void spoil(const struct ticket *ticket)
{
    for (int k = 0; k < ticket->call.count; k++) {
        struct window w = ticket->call.w[k];
        for (int j = 0; ticket->access[k] & WRITE && j < w.shape.cols; j++)
            for (int i = 0; i < w.shape.rows; i++)
                put(w, i, j,
                    scaled(1 + 1e-3 * unit_interval(scramble((uint64_t)i << 32 | (uint64_t)j)),
                           get(w, i, j)));
    }
}

void codelet_run(struct ticket *ticket, enum device device)
{
    struct run *run = ticket->run;
    ticket->device = device;
    ticket->started = clock_seconds();
    for (int k = 0; k < ticket->call.count && device == DEVICE_CPU; k++)
        prepare_fresh_pages(ticket->call.w[k].data, ticket->fresh_bytes[k]);
    qeig_status status = (qeig_status)atomic_load(&run->task_status);
    /* All ranks must read the same numbers, even one that has failed. */
    if (status == QEIG_OK || (ticket->reader && run->setup.ranks))
        status = dispatch(&ticket->call, device);
    if (device == DEVICE_CPU && run_has_fault(run, FAULT_TASK) &&
        run_settings(run)->faulty_codelet == (int)ticket->call.codelet)
        spoil(ticket);
    if (status == QEIG_OK)
        return;
    run_task_fails(run, status);
    if (run->setup.ranks)
        poison(ticket, device);
}

static void run_on_worker(void *buffers[], void *argument)
{
    HOLD_ARITHMETIC(); /* the workers may be the host's */
    struct ticket *ticket = argument;
    ticket->worker = starpu_worker_get_id();
    enum device device = workers_device(ticket->worker);
    struct call *call = &ticket->call;
    struct window *more = (struct window *)ticket->payload;
    for (int k = 0; k < call->count + call->more_count; k++) {
        struct starpu_vector_interface *vector = buffers[k];
        uintptr_t address = device == DEVICE_OPENCL ? vector->dev_handle : vector->ptr;
        struct window *window = k < call->count ? &call->w[k] : &more[k - call->count];
        window->data = (void *)address; // NOLINT(performance-no-int-to-ptr)
    }
    ticket->call.threads = placement_threads(ticket->worker);
    codelet_run(ticket, device);
}

/* Sizes follow the spectrum and seldom repeat, so the history is kept by half octaves of size. */
static uint32_t footprint(struct starpu_task *task)
{
    const struct call *call = &((const struct ticket *)task->cl_arg)->call;
    uint32_t hash = call->codelet == CODELET_GEMM && call->p.extra;
    hash = starpu_hash_crc32c_be((uint32_t)lround(2 * log2(1 + call->more_count)), hash);
    if (call->codelet == CODELET_FILTER) /* the band's width */
        hash = starpu_hash_crc32c_be((uint32_t)call->w[2].shape.rows, hash);
    for (int k = 0; k < call->count && k < 2; k++) {
        const struct shape *shape = &call->w[k].shape;
        hash = starpu_hash_crc32c_be((uint32_t)shape->type, hash);
        hash = starpu_hash_crc32c_be((uint32_t)lround(2 * log2(most(shape->rows, 32))), hash);
        hash = starpu_hash_crc32c_be((uint32_t)lround(2 * log2(most(shape->cols, 32))), hash);
    }
    return hash;
}

/* A device that failed to set up is left out. */
static bool can_use(int worker)
{
    return back_end_of(worker) || starpu_worker_get_type(worker) == STARPU_CPU_WORKER;
}

static int can_execute(unsigned worker, struct starpu_task *task, unsigned implementation)
{
    (void)task;
    return implementation == 0 && can_use((int)worker);
}

static int count_usable(enum device device)
{
    int count = 0;
    for (int worker = 0; worker < (int)starpu_worker_get_count(); worker++)
        count += workers_device(worker) == device && can_use(worker);
    return count;
}

static void define(enum codelet which, bool cuda, bool opencl)
{
    struct starpu_codelet *codelet = &registered[which].codelet;
    struct starpu_perfmodel *model = &registered[which].model;
    snprintf(registered[which].symbol, sizeof registered[which].symbol, "qeig_%s",
             codelet_name(which));
    if (!model->symbol)
        *model = (struct starpu_perfmodel){.type = STARPU_HISTORY_BASED,
                                           .symbol = registered[which].symbol,
                                           .footprint = footprint};
    cuda &= codelet_is_portable(which);
    /* CLBlast solves by inverting blocks, which is not stable enough for a shifted Cholesky factor.
     */
    opencl &= codelet_is_portable(which) && which != CODELET_TRSM;
    starpu_codelet_init(codelet);
    codelet->name = model->symbol;
    codelet->nbuffers = STARPU_VARIABLE_NBUFFERS;
    codelet->cpu_funcs[0] = (cuda || opencl) && workers_prefer_devices() ? NULL : run_on_worker;
    codelet->cuda_funcs[0] = cuda ? run_on_worker : NULL;
    codelet->cuda_flags[0] = STARPU_CUDA_ASYNC;
    codelet->opencl_funcs[0] = opencl ? run_on_worker : NULL;
    codelet->opencl_flags[0] = STARPU_OPENCL_ASYNC;
    codelet->can_execute = cuda || opencl ? can_execute : NULL;
}

static void start(bool with_models)
{
    devices_start();
    for (int which = 0; which < CODELET_COUNT; which++) {
        define((enum codelet)which, count_usable(DEVICE_CUDA) > 0, count_usable(DEVICE_OPENCL) > 0);
        registered[which].codelet.model = with_models ? &registered[which].model : NULL;
    }
}

const struct equipment codelet_equipment = {start, devices_stop, can_use};
