/* The last call, as figures, JSON and DOT. */
#include <math.h>
#include <string.h>

#include "api/context.h"
#include "codelets/cpu/units.h"
#include "runtime/blas.h"

struct figure {
    const char *name;
    double value;
};

enum { MAX_FIGURES = 40 };

static double in_g(const qeig_context *context, double flops)
{
    return flops > 0 ? flops / unit_of_work(context) : 0;
}

/* Ends with a figure that has no name. */
static void list_figures(const qeig_context *context, struct figure list[MAX_FIGURES])
{
    const struct job *job = &context->job;
    const struct tally *tally = &context->tally;
    const struct figure figures[MAX_FIGURES] = {
        {"status", context->error.status},
        {"n", (double)least(job->a.m.rows, job->a.m.cols)},
        {"rows", (double)job->a.m.rows},
        {"cols", (double)job->a.m.cols},
        {"count", (double)job->count},
        {"delta", fmax(job->delta, context->settings.delta)},
        {"delta_widened", job->delta > context->settings.delta},
        {"residual", job->certificate.residual},
        {"orthogonality", job->certificate.orthogonality},
        {"overlap_condition", job->overlap.present ? job->overlap_condition : NAN},
        {"dropped_directions", (double)job->dropped_directions},
        {"value_bound", job->value_bound},
        {"graded", job->graded},
        {"graded_levels", job->levels.count},
        {"level", job->level},
        {"used_guess", job->used_guess},
        {"seconds", context->seconds},
        {"start_seconds", context->start_seconds},
        {"caller_seconds", context->caller_seconds},
        {"submission_seconds", context->submission_seconds},
        {"work", in_g(context, tally_work(tally))},
        {"span", in_g(context, tally->span)},
        {"largest_leaf", (double)tally->largest_leaf},
        {"leaf", (double)context->settings.leaf},
        {"tile", (double)context->settings.tile},
        {"parts", (double)context->settings.parts},
        {"attempts", (double)context->attempts},
        {"replans", (double)tally->replans},
        {"refinements", (double)tally->refinements},
        {"trials", (double)tally->trials},
        {"accepted_trials", (double)tally->accepted_trials},
        {"dropped_trials", (double)tally->dropped_trials},
        {"left_to_rest", (double)tally->left_to_rest},
        {"cpu_threads", context->lease.cpu_threads},
        {"cpu_share", tally->cpu_share},
        {"keeps_workers", context->lease.keeps},
        {"ranks", ranks_count(context->ranks)},
        {"bytes_sent", tally->totals.bytes_sent}};
    memcpy(list, figures, sizeof figures);
}

double qeig_figure(const qeig_context *context, const char *name)
{
    HOLD_ARITHMETIC();
    struct figure list[MAX_FIGURES];
    if (!context || !name)
        return NAN;
    list_figures(context, list);
    for (const struct figure *figure = list; figure->name; figure++)
        if (strcmp(figure->name, name) == 0)
            return figure->value;
    return NAN;
}

static void add_string(struct text *out, const char *key, const char *value)
{
    text_add(out, "  \"%s\": ", key);
    text_add_json(out, value);
    text_add(out, ",\n");
}

/* With the fewest digits that read back exactly. */
static void add_number(struct text *out, const char *key, double value)
{
    struct text digits = {0};
    text_add(&digits, "%.15g", value);
    bool exact = text_get(&digits) && parse_double(digits.data, NULL) == value;
    text_free(&digits);
    if (isfinite(value))
        text_add(out, "  \"%s\": %.*g,\n", key, exact ? 15 : 17, value);
    else
        text_add(out, "  \"%s\": null,\n", key);
}

static void add_workers(struct text *out, const qeig_context *context)
{
    text_add(out, "  \"workers\": [");
    for (int k = 0; k < context->lease.workers; k++)
        text_add(out, "%s\n    {\"device\": \"%s\", \"busy\": %.4f}", k ? "," : "",
                 device_name((enum device)context->lease.worker_device[k]),
                 context->seconds > 0 ? fmin(1, context->tally.busy[k] / context->seconds) : 0);
    text_add(out, "\n  ],\n");
}

static void add_ranks(struct text *out, const struct ranks *ranks)
{
    text_add(out, "  \"by_rank\": [");
    for (int k = 0; k < ranks->count; k++)
        text_add(out,
                 "%s\n    {\"tasks\": %.0f, \"bytes_sent\": %.0f, \"submission_seconds\": %.4g}",
                 k ? "," : "", ranks->figures[k].tasks, ranks->figures[k].bytes_sent,
                 ranks->figures[k].submission_seconds);
    text_add(out, "\n  ],\n");
}

static void add_stages(struct text *out, const qeig_context *context, bool counts)
{
    const struct totals *totals = &context->tally.totals;
    const char *separator = "";
    text_add(out, "  \"%s\": {", counts ? "tasks" : "stages");
    for (int stage = 0; stage < STAGE_COUNT; stage++) {
        const double *tasks = totals->tasks[stage];
        if (tasks[DEVICE_CPU] + tasks[DEVICE_CUDA] + tasks[DEVICE_OPENCL] == 0)
            continue;
        text_add(out, "%s\n    \"%s\": ", separator, stage_name((enum stage)stage));
        if (counts)
            text_add(out, "{\"cpu\": %.0f, \"cuda\": %.0f, \"opencl\": %.0f}", tasks[DEVICE_CPU],
                     tasks[DEVICE_CUDA], tasks[DEVICE_OPENCL]);
        else
            text_add(out, "{\"work\": %.4g, \"worker_seconds\": %.4g}",
                     in_g(context, totals->work[stage]), totals->seconds[stage]);
        separator = ",";
    }
    text_add(out, "\n  }%s\n", counts ? "" : ",");
}

static const char *method_name(const qeig_context *context)
{
    if (context->job.used_guess)
        return "guess";
    if (context->job.by_series)
        return "taylor";
    return context->job.method == METHOD_TRIALS  ? "trials"
           : context->job.method == METHOD_SPLIT ? "split"
                                                 : "band";
}

const char *qeig_report(qeig_context *context)
{
    HOLD_ARITHMETIC();
    static const char *const jobs[] = {[JOB_EIG] = "eig",
                                       [JOB_SAMPLE] = "sample",
                                       [JOB_PROJECTOR] = "projector",
                                       [JOB_SVD] = "svd",
                                       [JOB_EXPM] = "expm",
                                       [JOB_FUNCTION] = "function",
                                       [JOB_DENSITY] = "density",
                                       [JOB_STANDARD_FORM] = "standard form",
                                       [JOB_BATCH] = "batch"};
    if (!context || context->kind == JOB_NONE)
        return "{}\n";
    struct text *out = &context->report;
    struct figure list[MAX_FIGURES];
    text_free(out);
    text_add(out, "{\n");
    add_string(out, "version", qeig_version());
    add_string(out, "job", jobs[context->kind]);
    add_string(out, "method", method_name(context));
    add_string(out, "type", type_name(context->job.a.m.type));
    list_figures(context, list);
    for (const struct figure *figure = list; figure->name; figure++)
        add_number(out, figure->name, figure->value);
    text_add(out, "  \"seed\": %lld,\n  \"verified\": %s,\n", (long long)context->settings.seed,
             context->settings.verify ? "true" : "false");
    add_string(out, "scheduler", context->lease.scheduler);
    add_string(out, "kernels", blas_kernels());
    add_string(out, "simd", simd_name((enum simd)context->settings.simd));
    add_workers(out, context);
    if (context->ranks)
        add_ranks(out, context->ranks);
    add_stages(out, context, false);
    add_stages(out, context, true);
    text_add(out, "}\n");
    return text_get(out);
}

const char *qeig_graph(qeig_context *context)
{
    HOLD_ARITHMETIC();
    if (!context)
        return NULL;
    text_free(&context->graph);
    tally_write_dot(&context->tally, &context->graph);
    return text_get(&context->graph);
}
