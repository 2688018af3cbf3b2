/* The course of a call whose matrix is small or tridiagonal: no tiles, and no runtime unless it
 * pays. Whatever goes wrong here, the tiled path still has its turn, and gives the message. */
#include <stdlib.h>

#include "api/context.h"
#include "base/clock.h"
#include "base/quota.h"
#include "codelets/cpu/columns.h"
#include "codelets/cpu/units.h"
#include "jobs/small.h"
#include "runtime/guest.h"

static bool is_plain(const qeig_context *context)
{
    const struct job *job = &context->job;
    const struct settings *settings = &context->settings;
    bool watched = settings->verify || settings->graph || settings->fault;
    return !watched && !context->ranks && !job->overlap.present && !job->guess.present &&
           settings->method <= METHOD_BAND && settings->delta >= 8 * epsilon(job->a.m.type) &&
           least(job->a.m.rows, job->a.m.cols) > 0;
}

static const struct small_kernels *kernels_of(const qeig_context *context)
{
    return simd_kernels((enum simd)context->settings.simd)->small;
}

static struct stack first_columns(const struct array *array, int64_t cols)
{
    struct stack stack = {array_window(array), 0};
    stack.first.shape.cols = (int)cols;
    return stack;
}

struct batch batch_of_job(const qeig_context *context, bool *solved)
{
    const struct job *job = &context->job;
    int64_t rows = job->a.m.rows, cols = job->a.m.cols;
    return (struct batch){.a = first_columns(&job->a, cols),
                          .vectors = first_columns(&job->out, job->full ? rows : least(rows, cols)),
                          .right =
                              first_columns(&job->second_out, job->full ? cols : least(rows, cols)),
                          .values = job->values,
                          .solved = solved,
                          .uplo = job->a.uplo};
}

static void note_certificate(struct job *job, double residual, double orthogonality)
{
    job->certificate = (struct certificate){.residual = residual,
                                            .residual_bound = residual,
                                            .orthogonality = orthogonality,
                                            .met = true};
}

/* ---- A matrix in each lane ---- */

static bool solve_in_lanes(qeig_context *context, struct batch *batch, int64_t count)
{
    struct worst worst = {0};
    batch->delta = context->job.delta;
    if (!batch_fits_lanes(batch) || !batch_solve(kernels_of(context), batch, 0, count, &worst))
        return false;
    note_certificate(&context->job, worst.residual, worst.orthogonality);
    return true;
}

static bool solve_in_one_lane(qeig_context *context)
{
    struct job *job = &context->job;
    bool solved = false;
    struct batch batch = batch_of_job(context, &solved);
    if (job->want.kind != WHOLE || !job->a.m.data ||
        most(job->a.m.rows, job->a.m.cols) > context->settings.leaf ||
        !solve_in_lanes(context, &batch, 1) || !solved)
        return false;
    job->count = least(job->a.m.rows, job->a.m.cols);
    job->value_bound =
        job_value_bound(job, fmax(fabs(job->values[0]), fabs(job->values[job->count - 1])));
    return true;
}

/* ---- A trial in each lane ---- */

struct visit {
    qeig_context *context;
    struct small *small;
    bool with_workers;
    enum small_status status;
};

static void run_parts(qeig_context *context, struct small *s)
{
    context->progress.expected_work = parts_effort(s);
    context->progress.last_call = clock_seconds();
    run_execute(&(struct run_setup){.settings = &context->settings,
                                    .tally = &context->tally,
                                    .error = &context->error,
                                    .progress = &context->progress,
                                    .workers = context->lease.workers,
                                    .direct = context->lease.direct},
                job_small_parts, s);
}

/* The rest calls LAPACK, and workers and progress need a run. Both need the engine. */
static void solve_on_engine(void *data)
{
    struct visit *v = data;
    qeig_context *context = v->context;
    struct worker_wishes wishes = call_wishes(context);
    if (engine_enter(&context->lease, v->with_workers ? &wishes : NULL, 0, &context->error))
        return;
    if (v->with_workers && context->lease.cpu_threads < 2)
        context->effort_to_share = -INFINITY;
    if (v->status == SMALL_OK) {
        run_parts(context, v->small);
        v->status = small_status_of(v->small);
    }
    if (v->status == SMALL_CLUSTERED && !context->error.status &&
        v->small->t.n <= context->settings.leaf &&
        (v->status = small_deflate(v->small)) == SMALL_OK) {
        run_parts(context, v->small);
        v->status = small_status_of(v->small);
    }
    engine_leave(&context->lease);
}

/* A host that calls from several threads at once has its cores busy already. */
static enum small_status find_pairs(qeig_context *context, struct small *s)
{
    static atomic_int sizeable_calls;
    double effort = parts_effort(s);
    bool sizeable = effort >= WORTH_WAKING;
    struct visit v = {
        context, s, sizeable && sizeable_calls++ == 0 && worth_workers(context, effort), SMALL_OK};
    bool needs_run = v.with_workers || effort >= WORTH_STARTING;
    if (!needs_run) {
        small_solve_part(s, 0, s->count);
        v.status = small_status_of(s);
    }
    if ((needs_run || v.status == SMALL_CLUSTERED) && !run_as_guest(solve_on_engine, &v))
        v.status = SMALL_NO_MEMORY;
    if (sizeable)
        sizeable_calls--;
    return context->error.status ? SMALL_DECLINED : v.status;
}

static bool certify_pairs_found(struct job *job, struct small *s)
{
    struct small_certificate c = small_certify(s);
    if (!c.met && job->widest > job->delta) {
        s->request.delta = job->widest;
        c = small_certify(s);
    }
    if (!c.met)
        return false;
    note_certificate(job, c.residual, c.orthogonality);
    job->delta = s->request.delta;
    job->value_bound = c.value_bound;
    return true;
}

static bool finish(qeig_context *context, struct small *s)
{
    struct job *job = &context->job;
    if (find_pairs(context, s) || !certify_pairs_found(job, s))
        return false;
    context->tally.trials = s->makes_vectors ? s->count : 0;
    context->tally.left_to_rest = s->deflated ? s->count : 0;
    context->tally.accepted_trials = context->tally.trials - context->tally.left_to_rest;
    job->graded = s->graded;
    job->count = small_select(s);
    if (job->out.present && job->count > job->out.m.cols)
        error_set(&context->error, QEIG_ERROR_ARGUMENT, NO_ROOM_FOR_VECTORS, job->count,
                  job->out.m.cols);
    else
        small_deliver(s, job->values, array_window(&job->out));
    return true;
}

/* A tridiagonal matrix may be far too large for scratch memory. Its vectors are made in place where
 * no input can be lost by that. */
static bool solve_tridiagonal(qeig_context *context, struct small *s)
{
    const struct job *job = &context->job;
    int64_t rows = (int64_t)s->parts * s->t.n;
    if (job->out.present && !job->a.m.data && is_double(job->a.m.type) &&
        s->count <= job->out.m.cols && job->want.kind != BY_VALUE) {
        s->v = job->out.m.data;
        s->ld = job->out.m.ld;
        return finish(context, s);
    }
    size_t bytes = dense_bytes(QEIG_DOUBLE, rows, job->out.present ? s->count : 0);
    double *room = s->v = malloc(bytes + 1);
    s->ld = rows;
    if (room)
        prepare_fresh_pages(room, bytes);
    bool done = room && finish(context, s);
    free(room);
    return done;
}

/* The corner comes first, so that a full matrix is known by one entry. */
static bool is_tridiagonal(struct window a, bool upper)
{
    int n = a.shape.rows;
    if (n < 3 || square(upper ? get(a, 0, n - 1) : get(a, n - 1, 0)) != 0)
        return false;
    for (int j = 0; j < n - 2; j++)
        if (largest_part(upper ? part(a, 0, j + 2, j + 1, 1) : part(a, j + 2, j, n - j - 2, 1)) !=
            0)
            return false;
    return true;
}

/* As a row: the diagonal of `a` that starts in row i of column 0. */
static struct window diagonal_of(struct window a, int i)
{
    a = part(a, i, 0, 1, a.shape.cols - i);
    a.shape.across += a.shape.down;
    return a;
}

/* Above a leaf of the user's own, tiles are wanted. A size that no memory holds is a mistake. */
static bool may_look_for_band(qeig_context *context)
{
    return !context->settings.own_leaf &&
           !require_memory(bytes_at_peak(context), "the solve", &context->error);
}

static bool solve_by_trials(qeig_context *context)
{
    const struct job *job = &context->job;
    const struct settings *settings = &context->settings;
    struct small s;
    struct small_request r = {.kernels = kernels_of(context),
                              .n = (int)job->a.m.rows,
                              .type = job->a.m.type,
                              .a = array_window(&job->a),
                              .upper = job->a.uplo == 'U',
                              .diagonal = job->diagonal,
                              .below = job->below,
                              .want = job->want,
                              .sharp_edges = settings->sharp_edges,
                              .with_vectors = job->out.present,
                              .delta = job->delta,
                              .digits = settings->digits,
                              .seed = settings->seed};
    if (r.a.data && r.n > settings->leaf && !may_look_for_band(context))
        return false;
    if (r.a.data && is_tridiagonal(r.a, r.upper)) {
        r.diagonal = diagonal_of(r.a, 0);
        r.below = diagonal_of(r.upper ? flipped(r.a) : r.a, 1);
        r.a.data = NULL;
    }
    if ((r.a.data && r.n > settings->leaf) || small_begin(&s, &r))
        return false;
    return r.a.data ? finish(context, &s) : solve_tridiagonal(context, &s);
}

static bool solve(qeig_context *context)
{
    struct job *job = &context->job;
    if (context->kind == JOB_BATCH)
        return batch_effort(job, job->members) < WORTH_WAKING &&
               solve_in_lanes(context, &job->batch, job->members);
    if (context->kind == JOB_SVD)
        return (!context->settings.give_way ||
                most(job->a.m.rows, job->a.m.cols) <= SVD_GAINS_UP_TO) &&
               solve_in_one_lane(context);
    return (job->a.m.rows <= LARGEST_ALONE_IN_LANE && solve_in_one_lane(context)) ||
           solve_by_trials(context) || solve_in_one_lane(context);
}

/* The work is 4/3 n^3 for the reduction, and 2 n^2 for each vector's way back. */
static void account(qeig_context *context, double seconds)
{
    const struct job *job = &context->job;
    struct tally *tally = &context->tally;
    int64_t n = least(job->a.m.rows, job->a.m.cols);
    double share = !job->out.present          ? 0
                   : context->kind == JOB_EIG ? (double)job->count / (double)n
                                              : 1;
    tally->type = job->a.m.type;
    tally->largest_leaf =
        n <= context->settings.leaf ? n : 0; /* a long tridiagonal matrix has none */
    tally->span = tally->totals.work[STAGE_LEAVES] = (2.0 / 3 + share) * unit_of_work(context);
    if (tally->totals.tasks[STAGE_LEAVES][DEVICE_CPU] == 0) {
        tally->totals.tasks[STAGE_LEAVES][DEVICE_CPU] = 1;
        tally->totals.seconds[STAGE_LEAVES] = tally->busy[0] = context->caller_seconds = seconds;
    }
    context->seconds = seconds;
    context->attempts = 1;
    for (int64_t k = 0; job->float_values && k < job->count; k++)
        job->values[k] = (float)job->values[k];
}

bool call_small(qeig_context *context)
{
    bool suits = context->kind == JOB_EIG || context->kind == JOB_SVD || context->kind == JOB_BATCH;
    if (!suits || !is_plain(context))
        return false;
    const struct progress *progress = &context->progress;
    if (progress->callback && progress->callback(progress->user, stage_name(STAGE_IMPORT), 0))
        return error_set(&context->error, QEIG_CANCELLED, "cancelled");
    begin_attempt(context);
    engine_stand_aside(&context->lease);
    unsigned mode = cpu_flush_results();
    bool done = solve(context) || context->error.status == QEIG_CANCELLED;
    cpu_restore_arithmetic(mode);
    if (done)
        account(context, clock_seconds() - context->tally.began);
    else
        error_clear(&context->error);
    return done;
}
