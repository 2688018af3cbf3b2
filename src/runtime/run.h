/* One attempt at a job.
 *
 * An algorithm is straight-line code that submits tasks and now and then waits for a few numbers.
 * Independent blocks are fibers of the calling thread: while one waits, the others submit.
 *
 * The run owns every allocation and matrix made in it, and run_fail does not return, so
 * algorithms need no error paths.
 */
#ifndef QEIG_RUNTIME_RUN_H
#define QEIG_RUNTIME_RUN_H

#include "base/error.h"
#include "base/settings.h"
#include "runtime/tally.h"

struct run;
struct ranks;

struct progress {
    qeig_progress *callback;
    void *user;
    double expected_work, last_call;
};

struct DESIGNATED run_setup {
    const struct settings *settings;
    struct tally *tally;
    struct error *error;
    struct progress *progress;
    struct ranks *ranks; /* NULL without MPI */
    int64_t attempt, workers;
    bool repeats; /* the last call was of this size, so the next may well be */
    bool direct;  /* run each kernel at once on this thread, without StarPU */
};

/* Runs `body`, waits for its tasks, and frees what it left. */
qeig_status run_execute(const struct run_setup *setup, void (*body)(struct run *, void *),
                        void *data);

_Noreturn void run_fail(struct run *run, qeig_status status, const char *format, ...)
    PRINTF_LIKE(3);

/* Calls `body` on each of `count` items side by side, and returns when all have ended. */
void run_each(struct run *run, void (*body)(void *), void *items, size_t size, int64_t count);

/* Waits for this fiber's reads. */
void run_await(struct run *run);

/* Calls the host program's code, on the stack that the host gave us. */
void run_errand(struct run *run, void (*errand)(void *), void *data);

/* From here on a cancellation is ignored, because the caller's arrays are being written. */
void run_commit(struct run *run);

/* Zeroed memory. `destroy`, if given, runs when it is freed. */
void *run_alloc(struct run *run, int64_t count, size_t size);
void *run_alloc_object(struct run *run, size_t size, void (*destroy)(void *));
void run_free(void *memory);

/* The address of a large block from the pool, which is not zeroed. run_free takes the result. */
void **run_borrow(struct run *run, size_t bytes);

/* Before the caller's arrays are written: from now on, freed tiles go back to the system. */
void run_trim(const struct run *run);
bool run_trims(const struct run *run); /* not for a small problem, nor for one that repeats */

/* Names the stage of this fiber's next tasks, and returns the stage before. */
enum stage run_stage(struct run *run, enum stage stage);

/* Random numbers that depend only on the seed, the attempt and the fiber's place in the tree. */
uint64_t run_key(struct run *run);
double run_uniform(struct run *run);

/* Moves this fiber to a stream that no earlier draw has touched. */
void run_fresh_randomness(struct run *run);

const struct settings *run_settings(const struct run *run);
struct tally *run_tally(const struct run *run);
double run_rate(struct run *run, enum stage stage, enum side side); /* as in the tally */
bool run_has_fault(const struct run *run, enum fault fault);

#endif
