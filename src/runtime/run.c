/* A run's life: what it owns, how it fails, and how it ends. */
#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/entry.h"
#include "runtime/pool.h"
#include "runtime/ranks.h"
#include "runtime/run_state.h"

void *run_alloc_object(struct run *run, size_t size, void (*destroy)(void *))
{
    struct allocation *made = calloc(1, sizeof *made + size), *head = &run->allocations;
    if (!made) {
        ranks_abandon(run->setup.ranks);
        run_fail(run, QEIG_ERROR_MEMORY, "out of memory: %zu more bytes are needed", size);
    }
    made->destroy = destroy;
    made->previous = head;
    made->next = head->next;
    head->next->previous = made;
    head->next = made;
    return made->memory;
}

void *run_alloc(struct run *run, int64_t count, size_t size)
{
    return run_alloc_object(run, (size_t)count * size, NULL);
}

static void release(struct allocation *allocation)
{
    if (allocation->destroy)
        allocation->destroy(allocation->memory);
    free(allocation);
}

void run_free(void *memory)
{
    if (!memory)
        return;
    struct allocation *allocation = (void *)((char *)memory - offsetof(struct allocation, memory));
    allocation->previous->next = allocation->next;
    allocation->next->previous = allocation->previous;
    release(allocation);
}

bool run_trims(const struct run *run)
{
    return run->setup.settings->size >= SMALLEST_TRIMMED && !run->setup.repeats;
}

void run_trim(const struct run *run)
{
    if (run_trims(run))
        pool_keep(false);
}

struct loan {
    void *memory;
    size_t bytes;
};

static void end_loan(void *data)
{
    const struct loan *loan = data;
    if (loan->memory)
        pool_give_back(loan->memory, loan->bytes);
}

void **run_borrow(struct run *run, size_t bytes)
{
    struct loan *loan = run_alloc_object(run, sizeof *loan, end_loan);
    *loan = (struct loan){pool_take(bytes), bytes};
    if (!loan->memory)
        run_fail(run, QEIG_ERROR_MEMORY, "out of memory: %zu more bytes are needed", bytes);
    return &loan->memory;
}

void run_fail(struct run *run, qeig_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(run->setup.error, status, format, arguments);
    va_end(arguments);
    run->failed = true;
    if (run->setup.direct)
        longjmp(run->escape, 1);
    for (;;)
        coroutine_yield(run->current->coroutine);
}

void run_task_fails(struct run *run, qeig_status status)
{
    int none = QEIG_OK;
    atomic_compare_exchange_strong(&run->task_status, &none, (int)status);
}

void run_task_begins(struct run *run, struct fiber *reader, int64_t weight)
{
    run->in_flight += weight;
    if (reader)
        reader->pending_reads++;
}

void run_task_ends(struct run *run, struct fiber *reader, int64_t weight)
{
    bool was_crowded = run->in_flight > run->window / 2;
    run->in_flight -= weight;
    bool read_done = reader && --reader->pending_reads == 0;
    if (read_done || run->in_flight == 0 || (was_crowded && run->in_flight <= run->window / 2))
        pthread_cond_signal(&run->changed);
}

static void report_progress(struct run *run)
{
    struct progress *progress = run->setup.progress;
    if (!progress->callback || run->committed || clock_seconds() < progress->last_call + 0.09)
        return;
    progress->last_call = clock_seconds();
    pthread_mutex_lock(&run->lock);
    double done = tally_work(run->setup.tally) / progress->expected_work;
    enum stage stage = run->setup.tally->latest_stage;
    pthread_mutex_unlock(&run->lock);
    /* The work is only foreseen, so the last tenth is approached and never reached. */
    double fraction = done < 0.9 ? done : 1 - 0.1 * exp(-10 * (done - 0.9));
    ranks_hold(run->setup.ranks);
    if (progress->callback(progress->user, stage_name(stage), fraction))
        run_task_fails(run, QEIG_CANCELLED);
    ranks_release(run->setup.ranks);
}

static void adopt_task_status(struct run *run)
{
    qeig_status status = (qeig_status)atomic_load(&run->task_status);
    if (status == QEIG_OK)
        return;
    run->failed = true;
    error_set(run->setup.error, status, "%s",
              status == QEIG_CANCELLED      ? "cancelled"
              : status == QEIG_ERROR_MEMORY ? "out of memory in a task"
                                            : "a task failed on its worker, or never ran, as under "
                                              "STARPU_DISABLE_KERNELS");
}

/* Under MPI a rank cannot stop alone. Its tasks write NaN instead, which stops all ranks at the
 * same read. */
void run_poll(struct run *run)
{
    report_progress(run);
    if (!run->setup.ranks)
        adopt_task_status(run);
}

void run_commit(struct run *run)
{
    run->committed = true;
}

static void finish(struct run *run)
{
    bool tasks_were_sound = atomic_load(&run->task_status) == QEIG_OK;
    bool stop_tasks = run->failed && tasks_were_sound;
    if (stop_tasks)
        run_task_fails(run, QEIG_CANCELLED);
    pthread_mutex_lock(&run->lock);
    while (run->in_flight > 0)
        pthread_cond_wait(&run->changed, &run->lock);
    pthread_mutex_unlock(&run->lock);
    if (!stop_tasks)
        adopt_task_status(run);
    for (struct allocation *a = run->allocations.next, *next; a != &run->allocations; a = next) {
        next = a->next;
        release(a);
    }
    pthread_cond_destroy(&run->changed);
    pthread_mutex_destroy(&run->lock);
}

struct entry_point {
    void (*body)(struct run *, void *);
    struct run *run;
    void *data;
};

static void enter(void *data)
{
    struct entry_point *entry = data;
    entry->body(entry->run, entry->data);
}

static void run_directly(struct run *run, struct fiber *root)
{
    run->current = root;
    if (setjmp(run->escape) == 0)
        root->body(root->data);
}

qeig_status run_execute(const struct run_setup *setup, void (*body)(struct run *, void *),
                        void *data)
{
    struct run run = {.setup = *setup,
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .changed = PTHREAD_COND_INITIALIZER,
                      .window = setup->ranks ? RANK_WINDOW + RANK_WINDOW_PER_WORKER * setup->workers
                                             : TASK_WINDOW};
    run.allocations.previous = run.allocations.next = &run.allocations;
    struct entry_point entry = {body, &run, data};
    struct fiber root = {.run = &run, .body = enter, .data = &entry};
    root.stream = scramble(scramble((uint64_t)setup->settings->seed) + (uint64_t)setup->attempt);
    root.decision.depth = setup->tally->span;
    error_clear(setup->error);
    pool_keep(true);
    if (setup->direct)
        run_directly(&run, &root);
    else
        fibers_run(&run, &root);
    finish(&run);
    coroutine_destroy(root.coroutine);
    return setup->error->status;
}

enum stage run_stage(struct run *run, enum stage stage)
{
    enum stage before = run->current->stage;
    run->current->stage = stage;
    return before;
}

uint64_t run_key(struct run *run)
{
    return scramble(run->current->stream++);
}

double run_uniform(struct run *run)
{
    return unit_interval(run_key(run));
}

void run_fresh_randomness(struct run *run)
{
    run->current->stream = scramble(~run_key(run));
}

const struct settings *run_settings(const struct run *run)
{
    return run->setup.settings;
}

struct tally *run_tally(const struct run *run)
{
    return run->setup.tally;
}

double run_rate(struct run *run, enum stage stage, enum side side)
{
    pthread_mutex_lock(&run->lock);
    double rate = run->setup.tally->rates[stage][side];
    pthread_mutex_unlock(&run->lock);
    return rate;
}

bool run_has_fault(const struct run *run, enum fault fault)
{
    const struct settings *settings = run->setup.settings;
    return settings->fault == fault && run->setup.attempt < settings->faulty_attempts;
}
