/* The course of every call: settings, workers, scaling, and attempts until one is certified. */
#include <math.h>

#include "api/context.h"
#include "base/clock.h"
#include "base/gain.h"
#include "base/tuning.h"
#include "codelets/codelets.h"
#include "jobs/small.h"
#include "runtime/guest.h"

struct job *call_begin(qeig_context *context, enum job_kind kind)
{
    error_clear(&context->error);
    tally_reset(&context->tally, QEIG_DOUBLE, false);
    context->kind = kind;
    context->job = (struct job){.certificate = {.residual = NAN, .orthogonality = NAN},
                                .float_values = context->float_values,
                                .value_bound = NAN,
                                .level = NAN};
    context->settings = (struct settings){0};
    context->attempts = 0;
    context->seconds = context->caller_seconds = context->start_seconds =
        context->submission_seconds = 0;
    return &context->job;
}

bool worth_workers(qeig_context *context, double effort)
{
    if (effort < WORTH_WAKING || context->settings.threads == 1)
        return false;
    context->effort_to_share += effort;
    return context->effort_to_share >= (context->lease.keeps ? 0 : WORTH_STARTING);
}

static bool needs_workers(qeig_context *context)
{
    const qeig_matrix *a = &context->job.a.m;
    int64_t largest = least(context->settings.leaf, WORKERS_FROM);
    if (context->kind == JOB_SAMPLE || context->settings.method == METHOD_TRIALS)
        largest = least(largest, DIRECT_TRIALS);
    if (context->kind == JOB_BATCH)
        return worth_workers(context, batch_effort(&context->job, context->job.members));
    return context->ranks || most(a->rows, a->cols) > largest;
}

/* Scaling by a power of two is exact. An overlap's exponent is even, since vectors take its root.
 */
static qeig_status scale_input(qeig_context *context, struct array *array, const char *name,
                               int step)
{
    if (!array->present)
        return QEIG_OK;
    array_scan(array, name, &context->error);
    if (ranks_agree(context->ranks, &context->error))
        return context->error.status;
    ranks_max(context->ranks, &array->largest, 1);
    array->exponent = array->largest > 0 ? ilogb(array->largest) / step * step : 0;
    array->largest = ldexp(array->largest, -array->exponent);
    return QEIG_OK;
}

static qeig_status scale_job(qeig_context *context)
{
    struct job *job = &context->job;
    if (context->kind == JOB_BATCH)
        return QEIG_OK;
    if (scale_input(context, &job->a, "the matrix", 1) ||
        scale_input(context, &job->overlap, "the overlap matrix", 2) ||
        scale_input(context, &job->guess, "the guess", 1))
        return context->error.status;
    int64_t type = context->settings.overlap_type;
    int exponent = job->a.exponent + (type == 1 ? -1 : 1) * job->overlap.exponent;
    job->want.low = ldexp(job->want.low, -exponent);
    job->want.high = ldexp(job->want.high, -exponent);
    job->time = ldexp(job->time, job->a.exponent);
    job->out.exponent =
        (type == 3 ? 1 : -1) * job->overlap.exponent / (context->kind == JOB_PROJECTOR ? 1 : 2);
    bool needs_small_values = context->kind != JOB_EXPM && context->kind != JOB_STANDARD_FORM &&
                              job->method != METHOD_TRIALS;
    return needs_small_values ? find_grading(context) : QEIG_OK;
}

/* `split` shares nothing with `band` but the products, so it is the last resort. */
static enum method method_for(const qeig_context *context)
{
    const struct settings *settings = &context->settings;
    if (context->kind == JOB_SAMPLE ||
        (context->kind == JOB_EIG && settings->method == METHOD_TRIALS))
        return METHOD_TRIALS;
    bool last_resort = context->attempts >= clamp(settings->attempts - 1, 1, 2);
    return last_resort || settings->method == METHOD_SPLIT ? METHOD_SPLIT : METHOD_BAND;
}

void begin_attempt(qeig_context *context)
{
    struct job *job = &context->job;
    const struct settings *settings = &context->settings;
    job->method = method_for(context);
    job->delta = job->aim = job->widest = settings->delta;
    job->aim = job->graded ? fmin(job->aim, LEVEL_DELTA) : job->aim;
    if (settings->give_way && is_double(job->a.m.type)) /* LAPACK's error shrinks with n */
        job->aim = fmin(job->aim, 16 * DBL_EPSILON * (double)most(4, job->a.m.rows));
    job->used_guess = false;
    job->levels = (struct levels){0};
    if (settings->delta_is_default)
        job->widest = fmax(job->delta, (double)most(job->a.m.rows, job->a.m.cols) * DBL_EPSILON);
}

/* Without workers the caller never waits, and the thread's clock costs a system call. */
static double callers_clock(const qeig_context *context)
{
    return seconds_on(context->lease.direct ? CLOCK_MONOTONIC : CLOCK_THREAD_CPUTIME_ID);
}

static qeig_status attempt(qeig_context *context)
{
    static void (*const bodies[])(struct run *, void *) = {[JOB_EIG] = job_eig,
                                                           [JOB_SAMPLE] = job_eig,
                                                           [JOB_PROJECTOR] = job_projector,
                                                           [JOB_SVD] = job_svd,
                                                           [JOB_EXPM] = job_expm,
                                                           [JOB_FUNCTION] = job_function,
                                                           [JOB_DENSITY] = job_function,
                                                           [JOB_STANDARD_FORM] = job_standard_form,
                                                           [JOB_BATCH] = job_batch};
    begin_attempt(context);
    struct run_setup setup = {.settings = &context->settings,
                              .tally = &context->tally,
                              .error = &context->error,
                              .progress = &context->progress,
                              .ranks = context->ranks,
                              .repeats = context->repeats,
                              .attempt = context->attempts++,
                              .workers = context->lease.workers,
                              .direct = context->lease.direct};
    if (ranks_begin(context->ranks, &context->error))
        return context->error.status;
    double busy_before = callers_clock(context);
    run_execute(&setup, bodies[context->kind], &context->job);
    context->submission_seconds += callers_clock(context) - busy_before;
    ranks_end(context->ranks);
    return ranks_agree(context->ranks, &context->error);
}

static void attempt_until_certified(qeig_context *context)
{
    struct job *job = &context->job;
    bool empty = (job->a.m.rows == 0 || job->a.m.cols == 0) && !job->full;
    if (empty) {
        job->certificate = (struct certificate){.met = true};
        return;
    }
    context->progress.expected_work = expected_work(context);
    context->progress.last_call = 0;
    int64_t allowed = context->settings.paper ? 1 : context->settings.attempts;
    while (attempt(context) == QEIG_ERROR_ACCURACY && context->attempts < allowed && !job->hopeless)
        job->cautious = true;
}

void call_add_up_ranks(qeig_context *context)
{
    struct ranks *ranks = context->ranks;
    struct totals *totals = &context->tally.totals;
    if (!ranks)
        return;
    struct rank_figures ours = {0, totals->bytes_sent, context->submission_seconds};
    for (int stage = 0; stage < STAGE_COUNT; stage++)
        for (int device = 0; device < DEVICE_COUNT; device++)
            ours.tasks += totals->tasks[stage][device];
    for (int rank = 0; rank < ranks->count; rank++)
        ranks->figures[rank] = rank == ranks->mine ? ours : (struct rank_figures){0};
    ranks_sum(ranks, (double *)ranks->figures, ranks->count * (int)(sizeof ours / sizeof(double)));
    ranks_sum(ranks, (double *)totals, sizeof *totals / sizeof(double));
    ranks_agree(ranks, &context->error);
}

/* Ranks on unlike nodes must still cut their tiles alike. */
static void choose_tiles(qeig_context *context)
{
    struct settings *settings = &context->settings;
    struct lease all = context->lease;
    all.machine.cores *= context->ranks ? context->ranks->count / context->ranks->neighbours : 1;
    all.machine.cores = (int)most(all.machine.cores, context->ranks ? context->ranks->count : 0);
    if (context->ranks) /* whose tiles are dealt out by their number */
        settings->cpu_share = 0;
    bool parts_are_open = settings->parts == 0;
    settings_fit_machine(settings, &all);
    /* A triangle of tiles is dealt out evenly only if it is dealt there and back. */
    if (context->ranks && parts_are_open)
        settings->parts = most(settings->parts, 2 * (int64_t)context->ranks->grid_rows);
    double sizes[] = {(double)settings->tile, (double)settings->parts, (double)settings->devices,
                      -settings->device_bytes, -(double)settings->simd};
    ranks_max(context->ranks, sizes, sizeof sizes / sizeof *sizes);
    settings->tile = (int64_t)sizes[0];
    settings->parts = (int64_t)sizes[1];
    settings->devices = (int64_t)sizes[2] * ranks_count(context->ranks);
    settings->device_bytes = -sizes[3];
    settings->simd = (int64_t)-sizes[4]; /* the band's width follows it */
}

static void run_on_engine(qeig_context *context)
{
    double start = clock_seconds(), busy_before = callers_clock(context);
    context->start_seconds = start - context->tally.began;
    static _Atomic int64_t last_size;
    bool as_before = atomic_exchange(&last_size, context->settings.size) == context->settings.size;
    context->repeats = as_before && !context->ranks; /* whose processes may have other pasts */
    choose_tiles(context);
    tally_reset(&context->tally, context->job.a.m.type, context->settings.graph);
    require_feasible(context);
    if (ranks_agree(context->ranks, &context->error) == QEIG_OK && scale_job(context) == QEIG_OK)
        attempt_until_certified(context);
    context->seconds = clock_seconds() - start;
    context->caller_seconds = callers_clock(context) - busy_before;
    call_add_up_ranks(context);
}

struct worker_wishes call_wishes(const qeig_context *context)
{
    return (struct worker_wishes){.group = (int)context->settings.group,
                                  .sharers = context->ranks ? context->ranks->sharers : 1,
                                  .equipment = &codelet_equipment,
                                  .most_cores = (int)context->settings.threads};
}

static void execute(void *data)
{
    qeig_context *context = data;
    struct error *error = &context->error;
    bool entered = false;
    if (error->status == QEIG_OK) {
        struct worker_wishes wishes = call_wishes(context);
        begin_attempt(context);
        entered = !engine_enter(&context->lease, needs_workers(context) ? &wishes : NULL,
                                bytes_at_peak(context), error);
    }
    if (entered && context->ranks && context->lease.direct)
        error_set(error, QEIG_ERROR_RUNTIME,
                  "a distributed call needs workers: a forked process, a StarPU task and a tight "
                  "ulimit have none");
    if (ranks_agree(context->ranks, error) == QEIG_OK)
        run_on_engine(context);
    if (entered)
        engine_leave(&context->lease);
}

qeig_status call_on_tiles(qeig_context *context)
{
    if (!context->settings.own_leaf && context->ranks)
        context->settings.leaf = LEAF_AMONG_RANKS;
    if (!run_as_guest(execute, context))
        error_set(&context->error, QEIG_ERROR_MEMORY, "out of memory for a stack");
    return context->error.status;
}

static const char *why_give_way(const qeig_context *context)
{
    const struct job *job = &context->job;
    if (!context->settings.give_way || context->ranks ||
        (context->kind != JOB_EIG && context->kind != JOB_SVD))
        return NULL;
    return why_no_gain(&(struct race){
        .a = array_window(&job->a),
        .svd = context->kind == JOB_SVD,
        .vectors = job->out.present || job->second_out.present,
        .slice = job->want.kind != WHOLE,
        .pencil = job->overlap.present,
        .squares_up = job->full && (job->a.m.rows > job->a.m.cols
                                        ? job->out.present
                                        : job->a.m.rows < job->a.m.cols && job->second_out.present),
        .leaf = context->settings.own_leaf});
}

bool call_directly(qeig_context *context)
{
    if (context->error.status || settings_resolve(context))
        return !context->ranks;
    if (call_small(context))
        return true;
    const char *reason = why_give_way(context);
    return reason && error_set(&context->error, QEIG_ERROR_ACCURACY, "%s", reason);
}

qeig_status call_execute(qeig_context *context)
{
    return call_directly(context) ? context->error.status : call_on_tiles(context);
}
