/* Turns a task into a StarPU task, on the rank that owns its output. */
#include "codelets/launch.h"

#include <math.h>
#include <starpu.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "codelets/codelets.h"
#include "codelets/cpu/units.h"
#include "codelets/record.h"
#include "runtime/ranks.h"
#include "runtime/run_state.h"

static void conclude(void *argument)
{
    struct ticket *ticket = argument;
    struct run *run = ticket->run;
    struct tally *tally = run->setup.tally;
    bool ran = ticket->started > 0; /* StarPU can be told to skip kernels */
    double seconds = ran ? clock_seconds() - ticket->started : 0;
    if (!ran)
        run_task_fails(run, QEIG_ERROR_RUNTIME);
    pthread_mutex_lock(&run->lock);
    tally->totals.tasks[ticket->stage][ticket->device]++;
    tally->totals.seconds[ticket->stage] += seconds;
    tally->totals.work[ticket->stage] += ticket->work;
    tally->latest_stage = ticket->stage;
    double *rate = &tally->rates[ticket->stage][ticket->side];
    if (ticket->side != EITHER_SIDE && seconds > 0)
        *rate = fmax(*rate, ticket->work / seconds);
    if (ticket->worker < MAX_WORKERS)
        tally->busy[ticket->worker] += seconds;
    if (ticket->node) {
        struct graph_node *node = &tally->nodes[ticket->node - 1];
        node->start = node->seconds > 0 ? node->start : ticket->started - tally->began;
        node->seconds += seconds;
        node->device = ticket->device;
    }
    run_task_ends(run, ticket->reader, ticket->weight);
    pthread_mutex_unlock(&run->lock);
    free(ticket);
}

static struct window window_of(const struct operand *operand)
{
    return (struct window){operand->tile->memory, operand->shape};
}

static struct ticket *make_ticket(struct run *run, const struct task *task)
{
    size_t payload = task->copies_host ? (size_t)window_bytes(&task->host.shape)
                                       : (size_t)task->more_count * sizeof(struct window);
    struct ticket *ticket = malloc(sizeof *ticket + payload);
    if (!ticket) {
        ranks_abandon(run->setup.ranks);
        run_fail(run, QEIG_ERROR_MEMORY, "out of memory for a task");
    }
    struct window *more = (struct window *)ticket->payload;
    *ticket = (struct ticket){.call = {.codelet = task->codelet,
                                       .count = task->count,
                                       .more = more,
                                       .more_count = task->more_count,
                                       .unit = simd_kernels((enum simd)run_settings(run)->simd),
                                       .p = task->p,
                                       .band = task->band,
                                       .share = task->share,
                                       .host = task->host,
                                       .layout = task->layout,
                                       .threads = 1},
                              .run = run,
                              .reader = task->awaited ? run->current : NULL,
                              .side = task->operand[0].tile->side,
                              .stage = run->current->stage,
                              .work = task_work(run, task)};
    for (int k = 0; k < task->count; k++) {
        ticket->call.w[k] = window_of(&task->operand[k]);
        ticket->access[k] = task->operand[k].access;
        ticket->fresh_bytes[k] =
            task->operand[k].tile->written ? 0 : tile_bytes(task->operand[k].tile);
    }
    for (int k = 0; k < task->more_count; k++)
        more[k] = window_of(&task->more[k]);
    if (task->copies_host)
        ticket->call.host.data = memcpy(ticket->payload, task->host.data, payload);
    return ticket;
}

static int priority_of(const struct task *task, enum stage stage)
{
    static const enum priority by_stage[STAGE_COUNT] = {
        [STAGE_DENSITY] = PRIORITY_CHASE, [STAGE_CHASE] = PRIORITY_CHASE,
        [STAGE_REDUCE] = PRIORITY_PASS,   [STAGE_VALUES] = PRIORITY_PASS,
        [STAGE_BASES] = PRIORITY_PASS,    [STAGE_ACCEPTANCE] = PRIORITY_PASS,
        [STAGE_FILTER] = PRIORITY_TRIALS, [STAGE_PROJECTION] = PRIORITY_TRIALS};
    enum priority usual = codelet_is_urgent(task->codelet) ? PRIORITY_CHAIN : by_stage[stage];
    int level = (int)(task->priority ? task->priority : usual) - PRIORITY_FILLER;
    return (int)clamp(most(0, level), starpu_sched_get_min_priority(),
                      starpu_sched_get_max_priority());
}

static enum starpu_data_access_mode mode_of(const struct operand *operand)
{
    if (operand->access == READ)
        return STARPU_R;
    return overwrites_tile(operand) ? STARPU_W : STARPU_RW;
}

/* StarPU frees the longer lists with the task. */
static bool list_operands(struct starpu_task *made, const struct task *task)
{
    made->nbuffers = task_operand_count(task);
    if (made->nbuffers > STARPU_NMAXBUFS) {
        made->dyn_handles = calloc((size_t)made->nbuffers, sizeof(starpu_data_handle_t));
        made->dyn_modes = calloc((size_t)made->nbuffers, sizeof *made->dyn_modes);
        if (!made->dyn_handles || !made->dyn_modes)
            return false;
    }
    for (int k = 0; k < made->nbuffers; k++) {
        STARPU_TASK_SET_HANDLE(made, task_operand(task, k)->tile->handle, k);
        STARPU_TASK_SET_MODE(made, mode_of(task_operand(task, k)), k);
    }
    return true;
}

/* The scheduler still picks the worker, among those of the side. */
static void keep_to_side(struct starpu_task *made, enum side side)
{
    const struct starpu_codelet *codelet = made->cl;
    uint32_t devices =
        (codelet->cuda_funcs[0] ? STARPU_CUDA : 0) | (codelet->opencl_funcs[0] ? STARPU_OPENCL : 0);
    if (side != EITHER_SIDE && devices && codelet->cpu_funcs[0])
        made->where = (int32_t)(side == ON_CORES ? STARPU_CPU : devices);
}

static void hand_to_starpu(struct run *run, const struct task *task, struct ticket *ticket)
{
    struct starpu_task *made = starpu_task_create();
    made->cl = codelet_for_starpu(task->codelet);
    made->name = stage_name(ticket->stage);
    made->cl_arg = made->callback_arg = ticket;
    made->callback_func = conclude;
    made->flops = task_real_flops(task);
    made->priority = priority_of(task, ticket->stage);
    keep_to_side(made, ticket->side);
    bool listed = list_operands(made, task);
    if (listed && starpu_task_submit(made) == 0)
        return;
    made->destroy = 0;
    starpu_task_destroy(made);
    ticket->started = clock_seconds();
    conclude(ticket);
    ranks_abandon(run->setup.ranks);
    if (!listed)
        run_fail(run, QEIG_ERROR_MEMORY, "out of memory for a task");
    run_fail(run, QEIG_ERROR_RUNTIME, "no worker can run the %s task", codelet_name(task->codelet));
}

/* Starts this rank's part of the transfers that the task needs, and says whether it runs the task.
 */
static bool route(struct run *run, const struct task *task, size_t *received)
{
    struct ranks *ranks = run->setup.ranks;
    if (!ranks)
        return true;
    int runner = task->operand[0].tile->owner, runners = task->awaited ? ranks->count : 1;
    for (int k = 0; k < task_operand_count(task); k++) {
        const struct operand *operand = task_operand(task, k);
        if (operand->access & WRITE)
            tile_drop_copies(run, operand->tile);
        for (int next = 0; operand->access == READ && next < runners; next++)
            *received += tile_bring(run, operand->tile, (runner + next) % ranks->count);
    }
    return task->awaited || runner == ranks->mine;
}

/* Another rank's task leaves only its marks on our record of the tiles. StarPU never sees it. */
void task_launch(struct run *run, const struct task *task)
{
    size_t received = 0;
    bool ours = route(run, task, &received);
    for (int k = 0; ours && k < task_operand_count(task); k++)
        tile_realise(run, task_operand(task, k)->tile);
    struct ticket *ticket = ours ? make_ticket(run, task) : NULL;
    for (int k = 0; k < task_operand_count(task); k++)
        task_operand(task, k)->tile->written = true;
    pthread_mutex_lock(&run->lock);
    int64_t node = task_record(run, task);
    if (ours) {
        ticket->node = node;
        ticket->weight = 1 + (int64_t)(received / COPIED_BYTES_FOR_A_TASK);
        run_task_begins(run, ticket->reader, ticket->weight);
    }
    pthread_mutex_unlock(&run->lock);
    if (!ours)
        return;
    if (run->setup.direct) {
        codelet_run(ticket, DEVICE_CPU);
        conclude(ticket);
    } else {
        hand_to_starpu(run, task, ticket);
    }
    run_pace(run);
}
