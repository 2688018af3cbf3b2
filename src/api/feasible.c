/* What a job will cost, known before it starts. */
#include <inttypes.h>
#include <math.h>

#include "api/context.h"
#include "base/quota.h"
#include "codelets/band.h"
#include "methods/band/band.h"
#include "methods/trials/trials.h"

/* The method trials is refused where it would take longer than this, at this rate for each core. */
static const double LONGEST_SECONDS = 3600, FLOPS_PER_CORE = 2e10;

/* StarPU takes CUDA memory for small tiles in pieces of this size. */
enum { CUDA_CHUNK_BYTES = 32 << 20 };

static bool uses_trials(const qeig_context *context)
{
    return context->kind == JOB_SAMPLE ||
           (context->kind == JOB_EIG && context->settings.method == METHOD_TRIALS);
}

static double count_rungs(const qeig_context *context)
{
    const qeig_matrix *a = &context->job.a.m;
    return 1 + log2(trials_power_range(&context->settings, a->type, most(1, a->rows)));
}

double unit_of_work(const qeig_context *context)
{
    const qeig_matrix *a = &context->job.a.m;
    return 2 * flop_weight(a->type) * (double)a->rows * (double)a->cols *
           (double)least(a->rows, a->cols) * (double)most(1, context->job.members);
}

/* In G: the reduction, the share of the vectors that is needed, and what is made of them. */
static double work_on_band(const qeig_context *context)
{
    static const double afterwards[] = {[JOB_PROJECTOR] = 0.25,
                                        [JOB_SVD] = 3,
                                        [JOB_EXPM] = 1,
                                        [JOB_FUNCTION] = 0.5,
                                        [JOB_DENSITY] = 0.4};
    const struct job *job = &context->job;
    double share = job->want.kind == WHOLE ? 1 : 0.5;
    if (job->want.kind == BY_INDEX)
        share = (double)(job->want.end - job->want.first) / (double)job->a.m.rows;
    if (context->kind == JOB_PROJECTOR)
        share = fmin(share, 1 - share);
    if (context->kind == JOB_EIG && !job->out.present)
        share = 0;
    return 0.75 + 1.2 * share + afterwards[context->kind];
}

double expected_work(const qeig_context *context)
{
    static const double by_split[] = {
        [JOB_EIG] = 11,        [JOB_PROJECTOR] = 11.5, [JOB_SVD] = 15,   [JOB_EXPM] = 8,
        [JOB_FUNCTION] = 11.5, [JOB_DENSITY] = 11.5,   [JOB_BATCH] = 4.5};
    if (context->kind == JOB_STANDARD_FORM)
        return unit_of_work(context) / 2;
    if (!uses_trials(context)) {
        bool on_band = context->job.method == METHOD_BAND && context->kind != JOB_BATCH;
        double in_g = on_band ? work_on_band(context) : by_split[context->kind];
        return (in_g + 1.3 * context->job.overlap.present) * unit_of_work(context);
    }
    double n = (double)context->job.a.m.rows;
    double trials = context->kind == JOB_SAMPLE ? (double)context->job.samples : n;
    double products = count_rungs(context) * 4 / flop_weight(context->job.a.m.type);
    return (products + trials * (products / 2 + log2(n + 1) + 5)) * unit_of_work(context);
}

/* The peak in matrices of the input's size, the output among them. */
static double matrices_at_peak(const qeig_context *context)
{
    static const double counts[] = {
        [JOB_EIG] = 4.5,      [JOB_PROJECTOR] = 4, [JOB_SVD] = 7,           [JOB_EXPM] = 6,
        [JOB_FUNCTION] = 4.5, [JOB_DENSITY] = 4.5, [JOB_STANDARD_FORM] = 4, [JOB_BATCH] = 4.5};
    const struct job *job = &context->job;
    double complex_size = is_complex(job->a.m.type) ? 1 : 2;
    if (uses_trials(context)) {
        int64_t wave =
            least(trials_wave(most(1, job->a.m.rows)), job->samples ? job->samples : INT64_MAX);
        return 3 + complex_size * (count_rungs(context) + 2 * (double)wave);
    }
    /* A retry on `split` finds out for itself whether it fits. */
    return counts[context->kind] - 1.5 * (job->method == METHOD_BAND) + 1.5 * job->overlap.present;
}

double bytes_at_peak(const qeig_context *context)
{
    const qeig_matrix *a = &context->job.a.m;
    bool widened = context->kind == JOB_SVD || context->settings.delta < 5e-5;
    double longer = (double)most(a->rows, a->cols);
    double entries = matrices_at_peak(context) * (double)a->rows * (double)a->cols;
    if (context->job.full)
        entries += 4 * longer * (longer - (double)least(a->rows, a->cols));
    return entries * (double)scalar_size(widened ? as_double(a->type) : a->type) /
           ranks_count(context->ranks);
}

static qeig_status require_room(qeig_context *context)
{
    return require_memory(bytes_at_peak(context) *
                              (context->ranks ? context->ranks->neighbours : 1),
                          "the solve", &context->error);
}

/* StarPU waits for ever for a device that cannot hold one task's tiles. */
static qeig_status require_room_on_devices(qeig_context *context)
{
    const struct settings *settings = &context->settings;
    const qeig_matrix *a = &context->job.a.m;
    int64_t n = most(1, most(a->rows, a->cols)), tile = least(n, settings->tile),
            leaf = least(n, settings->leaf);
    double bytes =
        (double)(4 * tile * tile + leaf * leaf) * (double)scalar_size(as_double(a->type));
    if (context->job.method == METHOD_BAND && n > leaf)
        bytes = fmax(bytes, band_bytes_in_task(settings, a->type, n));
    if (context->lease.usable[DEVICE_CUDA] > 0)
        bytes += CUDA_CHUNK_BYTES;
    bytes /= 1 - WORKSPACE_SHARE;
    if (bytes <= context->lease.device_bytes)
        return QEIG_OK;
    return error_set(
        &context->error, QEIG_ERROR_MEMORY,
        "a task needs %.0f bytes on a device that has %.0f; lower the tile and the leaf, or raise "
        "STARPU_LIMIT_CUDA_MEM or STARPU_LIMIT_OPENCL_MEM",
        bytes, context->lease.device_bytes);
}

static qeig_status require_trials_in_reach(qeig_context *context)
{
    const qeig_matrix *a = &context->job.a.m;
    double cores = context->lease.cpu_threads * ranks_count(context->ranks);
    double seconds = expected_work(context) / (FLOPS_PER_CORE * cores);
    double floor = 32 * DBL_EPSILON * sqrt((double)a->rows);
    if (context->settings.delta < floor)
        return error_set(&context->error, QEIG_ERROR_ACCURACY,
                         "Filter trials cannot reach delta = %.1e at n = %" PRId64
                         "; ask for %.1e or more, or use the method split",
                         context->settings.delta, a->rows, floor);
    if (seconds > LONGEST_SECONDS && context->settings.trials == 0)
        return error_set(&context->error, QEIG_ERROR_ACCURACY,
                         "Filter trials would take about %.1f hours at n = %" PRId64
                         "; use the method split, or set the number of trials to go ahead",
                         seconds / 3600, a->rows);
    return QEIG_OK;
}

qeig_status require_feasible(qeig_context *context)
{
    qeig_type type = context->job.a.m.type;
    double floor = 8 * epsilon(type);
    require(context,
            context->settings.overlap_type == 1 || !context->job.overlap.present ||
                context->kind == JOB_EIG || context->kind == JOB_STANDARD_FORM,
            "overlap types 2 and 3 are for eigenpairs alone");
    if (context->error.status)
        return context->error.status;
    if (uses_trials(context) && require_trials_in_reach(context))
        return context->error.status;
    if (context->settings.delta < floor)
        return error_set(&context->error, QEIG_ERROR_ACCURACY,
                         "delta = %.1e is below what %s precision can hold; ask for %.1e or more",
                         context->settings.delta, is_double(type) ? "double" : "single", floor);
    return require_room_on_devices(context) ? context->error.status : require_room(context);
}
