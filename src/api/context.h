/* The inside of a qeig_context. */
#ifndef QEIG_API_CONTEXT_H
#define QEIG_API_CONTEXT_H

#include "base/arithmetic.h"
#include "jobs/job.h"
#include "runtime/engine.h"
#include "runtime/ranks.h"

enum job_kind {
    JOB_NONE,
    JOB_EIG,
    JOB_SAMPLE,
    JOB_PROJECTOR,
    JOB_SVD,
    JOB_EXPM,
    JOB_FUNCTION,
    JOB_DENSITY,
    JOB_STANDARD_FORM,
    JOB_BATCH
};

struct qeig_context {
    struct settings chosen; /* by qeig_set */
    uint32_t is_chosen;     /* a bit for each option */
    bool float_values;      /* the values will be handed on as floats */
    struct progress progress;
    struct ranks *ranks;
    struct lease lease;
    double effort_to_share; /* of its small calls so far */
    struct error error;
    struct text report, graph, info;

    /* The last call. */
    enum job_kind kind;
    struct settings settings;
    struct job job;
    struct tally tally;
    int64_t attempts;
    bool repeats; /* the size of the call on tiles before it */
    double seconds, caller_seconds, submission_seconds, start_seconds;
};

/* Defaults, overridden by the environment, overridden by qeig_set. */
qeig_status settings_resolve(qeig_context *context);

/* Chooses the tiles that were left open, once the workers are known. */
void settings_fit_machine(struct settings *settings, const struct lease *lease);

/* Starts a call: forgets the last one, and gives the job to fill in. */
struct job *call_begin(qeig_context *context, enum job_kind kind);

struct worker_wishes call_wishes(const qeig_context *context);

/* Runs the job, unless checking its arguments has already set an error. */
qeig_status call_execute(qeig_context *context);

/* Its two halves. The first returns true if the call is over, with a result or an error. */
bool call_directly(qeig_context *context);
qeig_status call_on_tiles(qeig_context *context);

/* Collective: the totals become those of all ranks, and each rank's own go into its figures. */
void call_add_up_ranks(qeig_context *context);

/* Sets the job's method and deltas. */
void begin_attempt(qeig_context *context);

/* For work that one thread could do as well. `effort` is in flops. */
bool worth_workers(qeig_context *context, double effort);

/* small_call.c: false, with no output written, if the job is one for the tiles. */
bool call_small(qeig_context *context);
bool call_small_pairs(qeig_context *context); /* its branch for one matrix; small_pairs.c */

/* The job's arrays as the first of a batch, to be solved with the call's settings. */
struct batch batch_of_job(const qeig_context *context, bool *solved);

/* arguments.c: each keeps the call's first complaint. */
void require(qeig_context *context, bool condition, const char *format, ...) PRINTF_LIKE(3);
struct array describe_array(qeig_context *context, const qeig_matrix *m, const char *name);

/* An optional matrix of the input's type; it may have more columns than are used. */
struct array companion(qeig_context *context, const qeig_matrix *m, const char *name, int64_t rows,
                       int64_t cols);
struct array square_input(qeig_context *context, const qeig_matrix *m, const char *name);
struct job *begin_hermitian(qeig_context *context, enum job_kind kind, char uplo,
                            const qeig_matrix *a, const qeig_matrix *overlap);
struct job *begin_svd(qeig_context *context, enum job_kind kind, const qeig_matrix *a,
                      const qeig_matrix *u, const qeig_matrix *v, bool full);
void want_indices(qeig_context *context, int64_t first, int64_t last);
void want_range(qeig_context *context, double low, double high);

/* Refuses at once a job that cannot meet delta, fit in memory or end in reasonable time. */
qeig_status require_feasible(qeig_context *context);

double bytes_at_peak(const qeig_context *context); /* on this rank */

/* Real flops that the job is likely to take, and those of one G. */
double expected_work(const qeig_context *context);
double unit_of_work(const qeig_context *context);

/* Sets the scaled job's `graded`. */
qeig_status find_grading(qeig_context *context);

/* Checks that this rank's entries are finite, and finds the largest. */
qeig_status array_scan(struct array *array, const char *name, struct error *error);

#endif
