/* eig, sample, expm, projector and svd. */
#include <stdlib.h>

#include "cli/commands.h"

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

static qeig_status allocate_results(struct solve *solve)
{
    const char *const *given = solve->arguments->given;
    qeig_type type = solve->arguments->command == EXPM ? as_complex(solve->a.type) : solve->a.type;
    solve->count = most_values(solve);
    solve->values = calloc((size_t)solve->count + 1, sizeof(double));
    if (!solve->values)
        error_set(solve->error, QEIG_ERROR_MEMORY, "out of memory");
    if (given[FLAG_VECTORS] || given[FLAG_OUT] || given[FLAG_U])
        allocate_share(solve, &solve->first, type, solve->a.rows, solve->count);
    if (given[FLAG_V])
        allocate_share(solve, &solve->second, type, solve->a.cols, solve->count);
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
        return qeig_svd(s->context, a, s->values, out, view(&s->second, space + 3));
    if (args->command == SAMPLE)
        return qeig_sample(s->context, uplo, a, args->count, s->values, out);
    if (args->command == EXPM)
        return qeig_expm(s->context, uplo, a, args->time, out);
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
    solve->first.cols = solve->count;
    solve->first.held_cols =
        clamp(solve->count - solve->first.first_col, 0, solve->first.held_cols);
    if (solve->arguments->command == EXPM || solve->arguments->command == PROJECTOR)
        solve->count = 0;
    return QEIG_OK;
}

static void summarise(const struct solve *solve)
{
    const qeig_context *c = solve->context;
    double condition = qeig_figure(c, "overlap_condition");
    if (condition > 1e4)
        say("note: the overlap matrix is ill-conditioned (condition number about %.1e), so values "
            "may "
            "be that many times less accurate than delta",
            condition);
    if (solve->arguments->command == PROJECTOR)
        say("the projector has rank %.0f", qeig_figure(c, "count"));
    say("%.0f x %.0f %s: residual %.1e, orthogonality %.1e (delta %.1e); %.3g s, %.1f G",
        qeig_figure(c, "rows"), qeig_figure(c, "cols"), type_name(solve->a.type),
        qeig_figure(c, "residual"), qeig_figure(c, "orthogonality"), qeig_figure(c, "delta"),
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
    free(solve.values);
    return error->status;
}
