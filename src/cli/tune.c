/* qeig tune: calibrates StarPU's models, then times tile sizes and policies on a random matrix. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "cli/commands.h"

enum { DEFAULT_SIZE = 2400, REPEATS = 3, CANDIDATES = 4 };

struct trial {
    const char *policy;
    int64_t tile, parts;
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
    qeig_set_number(context, "leaf", (double)least(256, a.rows / 2));
    qeig_status status = qeig_eig(context, 'L', &a, NULL, t->values, &vectors);
    if (status)
        error_set(t->error, status, "%s", qeig_message(context));
    *seconds = qeig_figure(context, "seconds");
    qeig_destroy(context);
    return status;
}

/* Candidates take turns, so that a slow spell of the machine falls on all of them. */
static struct trial fastest_of(struct tuner *t, struct trial *trials, int count)
{
    double seconds[CANDIDATES][REPEATS] = {{0}};
    for (int repeat = 0; repeat < REPEATS; repeat++)
        for (int k = 0; k < count && !t->error->status; k++)
            time_once(t, &trials[k], &seconds[k][repeat]);
    struct trial best = {trials[0].policy, trials[0].tile, trials[0].parts, INFINITY};
    for (int k = 0; k < count && !t->error->status; k++) {
        const double *s = seconds[k];
        trials[k].seconds = fmax(fmin(s[0], s[1]), fmin(fmax(s[0], s[1]), s[2]));
        size_t start = t->log.length + strlen("# ");
        text_add(&t->log, "# %-6s tile %5" PRId64 ", %2" PRId64 " parts: %.3f s", trials[k].policy,
                 trials[k].tile, trials[k].parts, trials[k].seconds);
        if (!t->quiet && text_get(&t->log))
            say("%s", t->log.data + start);
        text_add(&t->log, "\n");
        best = trials[k].seconds < best.seconds ? trials[k] : best;
    }
    return best;
}

static struct trial search(struct tuner *t, int64_t parts)
{
    struct trial tiles[CANDIDATES], policies[CANDIDATES];
    static const char *const names[CANDIDATES] = {"lws", "prio", "dmda", "dmdas"};
    static const double finer[CANDIDATES] = {0.7, 1, 1.5, 2.5};
    double unused = 0;
    setenv("STARPU_CALIBRATE", "1", 1);
    for (int k = 0; k < CANDIDATES && !t->error->status; k++) {
        int64_t cuts = most(k + 1, llround(finer[k] * (double)parts));
        tiles[k] =
            (struct trial){"dmdas", most(4, divide_up(t->a.rows, 16 * cuts) * 16), .parts = cuts};
        time_once(t, &tiles[k], &unused);
    }
    unsetenv("STARPU_CALIBRATE");
    if (t->error->status)
        return tiles[0];
    struct trial best = fastest_of(t, tiles, CANDIDATES);
    for (int k = 0; k < CANDIDATES; k++)
        policies[k] = (struct trial){names[k], best.tile, .parts = best.parts};
    return fastest_of(t, policies, CANDIDATES);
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
    struct trial best = search(&t, parts);
    if (!error->status)
        write_settings(&t, best);
    if (!error->status && !t.quiet)
        say("the best settings are in %s", own.given[FLAG_OUT]);
    table_free(&t.a);
    text_free(&t.log);
    return error->status;
}
