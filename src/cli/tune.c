/* qeig tune: calibrates StarPU's models, then times sizes and policies on a random matrix. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "cli/commands.h"

enum { DEFAULT_SIZE = 2400, REPEATS = 3, MOST_CANDIDATES = 5 };

/* A size of 0 is left to qeig's rule. */
struct trial {
    const char *policy;
    int64_t tile, parts, width, trial_batch;
    double seconds;
};

struct tuner {
    struct table a;
    double *values;
    struct text log;
    struct error *error;
    bool quiet;
};

/* StarPU reads its policy when it starts, and it starts anew for each context. */
static qeig_status time_once(struct tuner *t, const struct trial *trial, double *seconds)
{
    qeig_matrix a = {t->a.type, t->a.rows, t->a.cols, t->a.data, t->a.rows};
    qeig_matrix vectors = {a.type, a.rows, a.cols, t->values + a.rows, a.rows};
    qeig_context *context = qeig_create();
    setenv("STARPU_SCHED", trial->policy, 1);
    qeig_set_number(context, "tile", (double)trial->tile);
    qeig_set_number(context, "parts", (double)trial->parts);
    if (trial->width)
        qeig_set_number(context, "width", (double)trial->width);
    if (trial->trial_batch)
        qeig_set_number(context, "trial_batch", (double)trial->trial_batch);
    qeig_set_number(context, "leaf", (double)least(256, a.rows / 2));
    qeig_status status = qeig_eig(context, 'L', &a, NULL, t->values, &vectors);
    if (status)
        error_set(t->error, status, "%s", qeig_message(context));
    *seconds = qeig_figure(context, "seconds");
    qeig_destroy(context);
    return status;
}

static void log_trial(struct tuner *t, const struct trial *trial)
{
    size_t start = t->log.length + strlen("# ");
    text_add(&t->log, "# %-6s tile %5" PRId64 ", %2" PRId64 " parts", trial->policy, trial->tile,
             trial->parts);
    if (trial->width)
        text_add(&t->log, ", width %" PRId64, trial->width);
    if (trial->trial_batch)
        text_add(&t->log, ", batch %" PRId64, trial->trial_batch);
    text_add(&t->log, ": %.3f s", trial->seconds);
    if (!t->quiet && text_get(&t->log))
        say("%s", t->log.data + start);
    text_add(&t->log, "\n");
}

/* Candidates take turns, so that a slow spell of the machine falls on all of them. The first round
 * teaches StarPU's models their tasks. The first candidate wins unless another is `margin` faster.
 */
static struct trial fastest_of(struct tuner *t, struct trial *trials, int count, double margin)
{
    double seconds[MOST_CANDIDATES][1 + REPEATS] = {{0}};
    for (int repeat = 0; repeat <= REPEATS; repeat++) {
        setenv("STARPU_CALIBRATE", repeat ? "0" : "1", 1);
        for (int k = 0; k < count && !t->error->status; k++)
            time_once(t, &trials[k], &seconds[k][repeat]);
    }
    int best = 0;
    for (int k = 0; k < count && !t->error->status; k++) {
        const double *s = seconds[k] + 1;
        trials[k].seconds = fmax(fmin(s[0], s[1]), fmin(fmax(s[0], s[1]), s[2]));
        log_trial(t, &trials[k]);
        best = trials[k].seconds < (best ? 1 : 1 - margin) * trials[best].seconds ? k : best;
    }
    return trials[best];
}

static struct trial best_tiles(struct tuner *t, int64_t parts)
{
    static const double finer[] = {0.7, 1, 1.5, 2.5};
    struct trial trials[4];
    for (int k = 0; k < 4; k++) {
        int64_t cuts = most(k + 1, llround(finer[k] * (double)parts));
        trials[k] =
            (struct trial){"dmdas", most(4, divide_up(t->a.rows, 16 * cuts) * 16), .parts = cuts};
    }
    return fastest_of(t, trials, 4, 0);
}

/* One setting at a time. The rules for the width and the batch follow n, which a fixed value
 * cannot, so a value must beat its rule clearly. */
static struct trial search(struct tuner *t, int64_t parts)
{
    static const char *const policies[] = {"lws", "prio", "dmda", "dmdas"};
    static const double CLEARLY = 0.05;
    struct trial best = best_tiles(t, parts), trials[MOST_CANDIDATES];
    for (int64_t k = 0; k < 5; k++, best.width += 8)
        trials[k] = best;
    best = fastest_of(t, trials, 5, CLEARLY);
    for (int k = 0; k < 4; k++, best.trial_batch = 32 << 2 * k)
        trials[k] = best;
    best = fastest_of(t, trials, 4, CLEARLY);
    for (int k = 0; k < 4; k++) {
        trials[k] = best;
        trials[k].policy = policies[k];
    }
    return fastest_of(t, trials, 4, 0);
}

/* The default cut of this node, which the candidates lie around. */
static int64_t default_parts(struct error *error)
{
    qeig_context *context = qeig_create();
    int64_t parts = qeig_info(context) ? (int64_t)qeig_figure(context, "parts") : 0;
    if (parts == 0)
        error_set(error, QEIG_ERROR_ARGUMENT, "%s", qeig_message(context));
    qeig_destroy(context);
    return parts;
}

static void write_settings(const struct tuner *t, struct trial best)
{
    struct text file = {0};
    text_add(
        &file,
        "# Settings for this node, from qeig tune. Load them with: . FILE\n"
        "# Medians of %d solves of a random real matrix, n = %" PRId64 ":\n%s"
        "export STARPU_SCHED=%s\nexport QEIG_TILE=%" PRId64 "\nexport QEIG_PARTS=%" PRId64 "\n",
        REPEATS, t->a.rows, t->log.data ? t->log.data : "", best.policy, best.tile, best.parts);
    text_add(&file, best.width ? "export QEIG_WIDTH=%" PRId64 "\n" : "unset QEIG_WIDTH\n",
             best.width);
    text_add(&file,
             best.trial_batch ? "export QEIG_TRIAL_BATCH=%" PRId64 "\n"
                              : "unset QEIG_TRIAL_BATCH\n",
             best.trial_batch);
    write_text_output(FLAG_OUT, text_get(&file), t->error);
    text_free(&file);
}

qeig_status run_tuner(const struct arguments *arguments, struct error *error)
{
    struct arguments own = *arguments;
    struct tuner t = {.error = error, .quiet = own.given[FLAG_QUIET] != NULL};
    int64_t n = own.given[FLAG_SIZE] ? own.size : DEFAULT_SIZE;
    own.given[FLAG_OUT] = own.given[FLAG_OUT] ? own.given[FLAG_OUT] : "qeig.env";
    if (team.size > 1)
        return error_set(error, QEIG_ERROR_ARGUMENT, "tune measures one node: run it without MPI");
    int64_t parts = prepare_outputs(&own, error) ? 0 : default_parts(error);
    if (error->status || table_require_room(QEIG_DOUBLE, (double)n, (double)n, error) ||
        table_allocate(&t.a, QEIG_DOUBLE, n, 2 * n + 1, error))
        return error->status;
    t.a.cols = n; /* the spare columns take the values and the vectors */
    t.values = (double *)t.a.data + n * n;
    for (int64_t k = 0; k < n * n; k++)
        ((double *)t.a.data)[k] = unit_interval(scramble((uint64_t)k)) - 0.5;
    unsetenv("QEIG_WIDTH");
    unsetenv("QEIG_TRIAL_BATCH");
    struct trial best = search(&t, parts);
    if (!error->status)
        write_settings(&t, best);
    if (!error->status && !t.quiet)
        say("the best settings are in %s", own.given[FLAG_OUT]);
    table_free(&t.a);
    text_free(&t.log);
    return error->status;
}
