/* The commands that solve: from their inputs to the summary. */
#include <stdio.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "io/write.h"

/* NULL for a table that is not there. */
static const qeig_matrix *view(const struct table *table, qeig_matrix *space)
{
    *space =
        (qeig_matrix){table->type, table->rows, table->cols, table->data, most(1, table->rows)};
    return table->data ? space : NULL;
}

/* How many values the job can give. An impossible request is left for the library to refuse. */
static int64_t most_values(const struct solve *solve)
{
    const struct arguments *a = solve->arguments;
    int64_t n = least(solve->a.rows, solve->a.cols);
    if (a->command == SAMPLE)
        return least(a->count, n);
    return a->given[FLAG_INDEX] ? least(a->last - a->first, n - 1) + 1 : n;
}

/* How many vectors a range of values has is known only after the solve. */
static void require_formats_to_hold(const struct solve *solve, qeig_type type)
{
    const char *const *given = solve->arguments->given;
    for (int flag = FLAG_VECTORS; flag <= FLAG_V && !given[FLAG_RANGE]; flag++) {
        double rows = (double)(flag == FLAG_V ? solve->a.cols : solve->a.rows);
        double bytes =
            rows * (given[FLAG_FULL] ? rows : (double)solve->count) * (double)scalar_size(type);
        if (given[flag] && !format_holds(format_of(given[flag]), bytes))
            error_set(
                solve->error, QEIG_ERROR_ARGUMENT,
                "%.500s: the result takes %.0f bytes, and a .mat file holds 2 GiB; use .npy or .h5",
                given[flag], bytes);
    }
}

static qeig_status allocate_results(struct solve *solve)
{
    const char *const *given = solve->arguments->given;
    qeig_type type = solve->arguments->command == EXPM ? as_complex(solve->a.type) : solve->a.type;
    solve->count = most_values(solve);
    require_formats_to_hold(solve, type);
    if (solve->error->status)
        return solve->error->status;
    solve->values = calloc((size_t)solve->count + 1, sizeof(double));
    if (!solve->values)
        error_set(solve->error, QEIG_ERROR_MEMORY, "out of memory");
    if (given[FLAG_VECTORS] || given[FLAG_OUT] || given[FLAG_U])
        allocate_share(solve, &solve->first, type, solve->a.rows,
                       given[FLAG_FULL] ? solve->a.rows : solve->count);
    if (given[FLAG_V])
        allocate_share(solve, &solve->second, type, solve->a.cols,
                       given[FLAG_FULL] ? solve->a.cols : solve->count);
    return team_agree(solve->error);
}

static qeig_status call_library(struct solve *s)
{
    const struct arguments *args = s->arguments;
    qeig_matrix space[5];
    const qeig_matrix *a = view(&s->a, space), *b = view(&s->overlap, space + 1);
    const qeig_matrix *out = view(&s->first, space + 2);
    char uplo = args->triangle == 'U' ? 'U' : 'L';
    if (args->command == SVD)
        return (args->given[FLAG_FULL] ? qeig_svd_full : qeig_svd)(s->context, a, s->values, out,
                                                                   view(&s->second, space + 3));
    if (args->command == SAMPLE)
        return qeig_sample(s->context, uplo, a, args->count, s->values, out);
    if (args->command == EXPM)
        return qeig_expm(s->context, uplo, a, args->time, out);
    if (args->command == FUNCTION)
        return qeig_function(s->context, uplo, a, args->given[FLAG_NAME],
                             args->given[FLAG_POWER] ? args->power : args->time, out);
    if (args->command == DENSITY)
        return args->given[FLAG_LEVEL]
                   ? qeig_density_at(s->context, uplo, a, b, args->temperature, args->level, out)
                   : qeig_density_for(s->context, uplo, a, b, args->temperature, args->electrons,
                                      out);
    if (args->command == PROJECTOR)
        return args->given[FLAG_BELOW]
                   ? qeig_projector_below(s->context, uplo, a, b, args->level, out)
                   : qeig_projector_count(s->context, uplo, a, b, args->count, out);
    if (args->given[FLAG_INDEX])
        return qeig_eig_index(s->context, uplo, a, b, args->first, args->last, s->values, out);
    if (args->given[FLAG_RANGE])
        return qeig_eig_range(s->context, uplo, a, b, args->low, args->high, &s->count, s->values,
                              out);
    return qeig_eig_from(s->context, uplo, a, b, view(&s->guess, space + 4), s->values, out);
}

static qeig_status compute(struct solve *solve)
{
    qeig_status status = QEIG_OK;
    if (team.size > 1)
        status = qeig_distribute(solve->context, team.communicator, 'R', 1, team.size, solve->block,
                                 solve->block);
    if (!solve->arguments->given[FLAG_QUIET])
        show_progress_of(solve->context);
    status = status ? status : call_library(solve);
    clear_progress();
    if (status)
        return error_set(solve->error, status, "%s", qeig_message(solve->context));
    if (solve->arguments->command == EIG) {
        solve->first.cols = solve->count = (int64_t)qeig_figure(solve->context, "count");
        solve->first.held_cols =
            clamp(solve->count - solve->first.first_col, 0, solve->first.held_cols);
    }
    if (solve->arguments->given[FLAG_OUT])
        solve->count = 0;
    return QEIG_OK;
}

static void note_limits(const qeig_context *c)
{
    double condition = qeig_figure(c, "overlap_condition");
    if (qeig_figure(c, "dropped_directions") > 0)
        say("note: %.0f direction(s) of the overlap matrix are below the threshold, and were "
            "dropped",
            qeig_figure(c, "dropped_directions"));
    if (condition > 1e4)
        say("note: the overlap matrix is ill-conditioned (condition number about %.1e), so values "
            "may be that many times less accurate than delta",
            condition);
    if (qeig_figure(c, "graded_levels") > 0)
        say("note: the matrix is graded, so its small values were solved again, in %.0f level(s), "
            "to the digits that its entries hold",
            qeig_figure(c, "graded_levels"));
    if (qeig_figure(c, "delta_widened") > 0)
        say("note: the default delta was widened to %.1e, which is what this problem's condition "
            "allows; --delta sets one that is never widened",
            qeig_figure(c, "delta"));
}

void summarise(const struct solve *solve)
{
    const qeig_context *c = solve->context;
    enum command command = solve->arguments->command;
    char bound[64] = "";
    note_limits(c);
    if (command == PROJECTOR)
        say("the projector has rank %.0f", qeig_figure(c, "count"));
    if (command == DENSITY)
        say("the level is %.17g", qeig_figure(c, "level"));
    if (!solve->arguments->given[FLAG_OUT] && isfinite(qeig_figure(c, "value_bound")))
        snprintf(bound, sizeof bound, "values within %.1e; ", qeig_figure(c, "value_bound"));
    say("%.0f x %.0f %s: residual %.1e, orthogonality %.1e (delta %.1e); %s%.3g s, %.1f G",
        qeig_figure(c, "rows"), qeig_figure(c, "cols"), type_name(solve->a.type),
        qeig_figure(c, "residual"), qeig_figure(c, "orthogonality"), qeig_figure(c, "delta"), bound,
        qeig_figure(c, "seconds"), qeig_figure(c, "work"));
}

qeig_status run_solver(const struct arguments *arguments, qeig_context *context,
                       struct error *error)
{
    struct solve solve = {arguments, context, .error = error};
    if (!prepare_outputs(arguments, error) && !read_inputs(&solve) && !allocate_results(&solve) &&
        !compute(&solve) && !write_outputs(&solve) && !arguments->given[FLAG_QUIET])
        summarise(&solve);
    struct table *tables[] = {&solve.a, &solve.overlap, &solve.guess, &solve.first, &solve.second};
    for (size_t k = 0; k < sizeof tables / sizeof(struct table *); k++)
        table_free(tables[k]);
    text_free(&solve.inputs);
    free(solve.values);
    return error->status;
}
