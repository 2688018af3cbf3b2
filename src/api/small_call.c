/* The course of a call whose matrix is small or tridiagonal: no tiles, and no runtime unless it
 * pays. Whatever goes wrong here, the tiled path still has its turn, and gives the message. */
#include "api/context.h"
#include "base/clock.h"
#include "codelets/cpu/units.h"
#include "jobs/small.h"

static bool is_plain(const qeig_context *context)
{
    const struct job *job = &context->job;
    const struct settings *settings = &context->settings;
    bool watched = settings->verify || settings->graph || settings->fault;
    bool other_pencil =
        job->overlap.present && (settings->overlap_type != 1 || settings->overlap_threshold > 0);
    return !watched && !context->ranks && !other_pencil && !job->guess.present &&
           settings->method <= METHOD_BAND && settings->delta >= 8 * epsilon(job->a.m.type) &&
           least(job->a.m.rows, job->a.m.cols) > 0;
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

static bool solve_in_lanes(qeig_context *context, struct batch *batch, int64_t count)
{
    struct worst worst = {0};
    batch->delta = context->job.delta;
    if (!batch_fits_lanes(batch) ||
        !batch_solve(simd_kernels((enum simd)context->settings.simd)->small, batch, 0, count,
                     &worst))
        return false;
    context->job.certificate = (struct certificate){.residual = worst.residual,
                                                    .residual_bound = worst.residual,
                                                    .orthogonality = worst.orthogonality,
                                                    .met = true};
    return true;
}

static bool solve_in_one_lane(qeig_context *context)
{
    struct job *job = &context->job;
    bool solved = false;
    struct batch batch = batch_of_job(context, &solved);
    if (job->want.kind != WHOLE || !job->a.m.data || job->overlap.present ||
        most(job->a.m.rows, job->a.m.cols) > context->settings.leaf ||
        !solve_in_lanes(context, &batch, 1) || !solved)
        return false;
    job->count = least(job->a.m.rows, job->a.m.cols);
    job->value_bound =
        job_value_bound(job, fmax(fabs(job->values[0]), fabs(job->values[job->count - 1])));
    return true;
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
           call_small_pairs(context) || solve_in_one_lane(context);
}

/* The work is 4/3 n^3 for the reduction, and 2 n^2 for each vector's way back. An overlap adds 7/3
 * n^3 and n^2. */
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
    tally->span = tally->totals.work[STAGE_LEAVES] =
        (2.0 / 3 + share + job->overlap.present * (7.0 / 6 + share / 2)) * unit_of_work(context);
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
