/* The inside of a run, for the runtime and the submit function. */
#ifndef QEIG_RUNTIME_RUN_STATE_H
#define QEIG_RUNTIME_RUN_STATE_H

#include <pthread.h>
#include <setjmp.h>
#include <stdatomic.h>

#include "runtime/coroutine.h"
#include "runtime/run.h"

struct fiber {
    struct run *run;
    struct fiber *parent, *next; /* `next` links the queue */
    struct coroutine *coroutine;
    void (*body)(void *);
    void *data;
    int64_t live_children;
    int64_t pending_reads;  /* under the run's lock */
    void (*errand)(void *); /* for the loop to call, before the fiber's next turn */
    void *errand_data;
    bool finished;

    enum stage stage;
    uint64_t stream;
    int first_rank; /* the owner of tile (0, 0) of the matrices that it makes */
    int64_t box;    /* its latest node in an outline; negated if no more tasks may join it */
    struct moment decision; /* what its next task waits for, besides data */
    struct moment reading;  /* the decision that its pending reads feed */
};

struct allocation {
    struct allocation *previous, *next;
    void (*destroy)(void *);
    max_align_t memory[];
};

struct run {
    struct run_setup setup;
    struct allocation allocations; /* the head of a ring */
    struct fiber *current, *queue, *queue_end;
    struct fiber *throttled; /* goes on, before any other, once few enough tasks are in flight */
    jmp_buf escape;          /* where a direct run goes on failure */
    bool failed, committed;

    pthread_mutex_t lock;
    pthread_cond_t changed;
    int64_t in_flight, window; /* `in_flight` is under the lock */
    atomic_int task_status;    /* once set, the remaining tasks do nothing */
};

/* The submit function reports each task's start and, from any thread, its end.
 * Both need the lock. `reader` is the fiber that waits for the task, or NULL. It counts as `weight`
 * tasks. */
void run_task_begins(struct run *run, struct fiber *reader, int64_t weight);
void run_task_ends(struct run *run, struct fiber *reader, int64_t weight);

/* Between tasks: holds submission back while too many are in flight, and reports progress. */
void run_pace(struct run *run);

/* Keeps the first failure of a task. */
void run_task_fails(struct run *run, qeig_status status);

/* Shared by run.c and fibers.c. */
void fibers_run(struct run *run, struct fiber *root);
void run_poll(struct run *run);

#endif
