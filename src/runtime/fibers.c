/* The loop that takes turns among a run's open blocks. */
#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "runtime/ranks.h"
#include "runtime/run_state.h"

static void enqueue(struct run *run, struct fiber *fiber)
{
    fiber->next = NULL;
    if (run->queue)
        run->queue_end->next = fiber;
    else
        run->queue = fiber;
    run->queue_end = fiber;
}

/* Ranks must all submit in one order, so under MPI only the head of the queue may go on. */
static struct fiber *take_ready(struct run *run)
{
    struct fiber *fiber = run->throttled, *before = NULL;
    if (fiber) {
        if (run->in_flight > run->window / 2)
            return NULL;
        run->throttled = NULL;
        return fiber;
    }
    for (fiber = run->queue; fiber && fiber->pending_reads > 0; fiber = fiber->next) {
        if (run->setup.ranks)
            return NULL;
        before = fiber;
    }
    if (!fiber)
        return NULL;
    *(before ? &before->next : &run->queue) = fiber->next;
    if (run->queue_end == fiber)
        run->queue_end = before;
    return fiber;
}

/* Returns NULL after a tenth of a second, so that progress can be reported. */
static struct fiber *wait_for_ready(struct run *run)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_nsec += 100000000;
    deadline.tv_sec += deadline.tv_nsec / 1000000000;
    deadline.tv_nsec %= 1000000000;
    pthread_mutex_lock(&run->lock);
    struct fiber *fiber = take_ready(run);
    while (!fiber && pthread_cond_timedwait(&run->changed, &run->lock, &deadline) == 0)
        fiber = take_ready(run);
    pthread_mutex_unlock(&run->lock);
    return fiber;
}

static void fiber_main(void *data)
{
    struct fiber *fiber = data;
    fiber->body(fiber->data);
    fiber->finished = true;
    coroutine_yield(fiber->coroutine);
}

static void retire(struct run *run, struct fiber *fiber)
{
    coroutine_destroy(fiber->coroutine);
    fiber->coroutine = NULL;
    if (fiber->parent && --fiber->parent->live_children == 0)
        enqueue(run, fiber->parent);
}

static void take_turn(struct run *run, struct fiber *fiber)
{
    if (!fiber->coroutine)
        fiber->coroutine = coroutine_create(fiber_main, fiber);
    if (!fiber->coroutine) {
        error_set(run->setup.error, QEIG_ERROR_MEMORY, "out of memory for a stack");
        run->failed = true;
        return;
    }
    run->current = fiber;
    coroutine_resume(fiber->coroutine);
    if (fiber->errand) {
        ranks_hold(run->setup.ranks);
        fiber->errand(fiber->errand_data);
        ranks_release(run->setup.ranks);
    }
    fiber->errand = NULL;
    if (fiber->finished)
        retire(run, fiber);
}

void fibers_run(struct run *run, struct fiber *root)
{
    enqueue(run, root);
    while (!root->finished && !run->failed) {
        struct fiber *fiber = wait_for_ready(run);
        run_poll(run);
        if (fiber && !run->failed)
            take_turn(run, fiber);
    }
}

/* A direct run has no loop to come back to, so it polls between tasks. */
static void poll_direct(struct run *run)
{
    run_poll(run);
    if (run->failed)
        longjmp(run->escape, 1);
}

void run_pace(struct run *run)
{
    if (run->setup.direct) {
        poll_direct(run);
        return;
    }
    pthread_mutex_lock(&run->lock);
    bool full = run->in_flight >= run->window;
    pthread_mutex_unlock(&run->lock);
    if (full) {
        run->throttled = run->current;
        coroutine_yield(run->current->coroutine);
    }
}

void run_await(struct run *run)
{
    struct fiber *fiber = run->current;
    if (!run->setup.direct) {
        enqueue(run, fiber);
        coroutine_yield(fiber->coroutine);
    }
    if (fiber->reading.node || fiber->reading.depth > fiber->decision.depth)
        fiber->decision = fiber->reading;
    fiber->reading = (struct moment){0};
}

void run_errand(struct run *run, void (*errand)(void *), void *data)
{
    if (run->setup.direct) {
        errand(data);
        return;
    }
    run->current->errand = errand;
    run->current->errand_data = data;
    run_await(run);
}

static void destroy_fiber(void *fiber)
{
    coroutine_destroy(((struct fiber *)fiber)->coroutine);
}

static struct fiber *spawn(struct run *run, void (*body)(void *), void *data, int64_t place)
{
    struct fiber *parent = run->current;
    struct fiber *child = run_alloc_object(run, sizeof *child, destroy_fiber);
    *child = (struct fiber){.run = run,
                            .parent = parent,
                            .body = body,
                            .data = data,
                            .stage = parent->stage,
                            .stream = run_key(run),
                            .box = -llabs(parent->box),
                            .decision = parent->decision};
    child->first_rank = (int)((parent->first_rank + place) % ranks_count(run->setup.ranks));
    return child;
}

/* The parent goes on after the last decision of each child. */
static void join(struct run *run, struct fiber **children, int64_t count)
{
    struct fiber *parent = run->current;
    struct tally *tally = run->setup.tally;
    bool outline = run->setup.settings->outline;
    pthread_mutex_lock(&run->lock);
    int64_t node = tally_add_node(tally, (struct graph_node){"join", .stage = parent->stage});
    for (int64_t k = 0; k < count; k++) {
        tally_add_edge(tally, outline ? llabs(children[k]->box) : children[k]->decision.node, node,
                       0);
        parent->decision.depth = fmax(parent->decision.depth, children[k]->decision.depth);
    }
    parent->decision.node = outline ? 0 : node;
    parent->box = -node;
    pthread_mutex_unlock(&run->lock);
}

void run_each(struct run *run, void (*body)(void *), void *items, size_t size, int64_t count)
{
    if (count == 0)
        return;
    struct fiber *parent = run->current;
    struct fiber **children = run_alloc(run, count, sizeof(struct fiber *));
    for (int64_t k = 0; k < count; k++)
        children[k] = spawn(run, body, (char *)items + (size_t)k * size, k);
    for (int64_t k = 0; k < count; k++) {
        if (run->setup.direct) {
            run->current = children[k];
            body(children[k]->data);
            run->current = parent;
        } else {
            enqueue(run, children[k]);
        }
    }
    if (!run->setup.direct) {
        parent->live_children = count;
        coroutine_yield(parent->coroutine);
    }
    join(run, children, count);
    for (int64_t k = 0; k < count; k++)
        run_free(children[k]);
    run_free(children);
}
