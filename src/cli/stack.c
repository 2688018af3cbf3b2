/* qeig batch: each matrix of a stack. One that fails gets NaN, and the others are still written. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "io/read.h"
#include "io/symmetry.h"
#include "io/write.h"

static struct table member_of(const struct table *stack, int64_t k)
{
    int64_t n = stack->rows;
    return (struct table){.type = stack->type,
                          .rows = n,
                          .cols = n,
                          .held_cols = n,
                          .data =
                              (char *)stack->data + (size_t)(k * n * n) * scalar_size(stack->type)};
}

/* A matrix that is not Hermitian is made one that the library refuses. Keeps the first cause. */
static void check_member(const struct solve *solve, int64_t k, struct error *first)
{
    struct table a = member_of(&solve->a, k);
    struct magnitudes magnitudes;
    struct asymmetry found = {0};
    char name[64];
    snprintf(name, sizeof name, "matrix %" PRId64 " of the batch (counted from 0)", k);
    if (!measure_entries(&a, name, solve->arguments->triangle, &magnitudes, &found.error) &&
        !solve->arguments->triangle)
        average_triangles(
            &a, (struct window){a.data, {0, a.rows, 1, (int)a.rows, (int)a.rows, (int)a.type, 0}},
            name, magnitudes, false, &found);
    if (found.error.status == QEIG_OK)
        return;
    put(table_window(&a), 0, 0, number(NAN, 0));
    if (first->status == QEIG_OK)
        *first = found.error;
}

static qeig_status read_stack(struct solve *solve, struct error *first_failure)
{
    const char *const *given = solve->arguments->given;
    if (given[FLAG_VECTORS] && format_of(given[FLAG_VECTORS]) != FORMAT_NPY)
        return error_set(solve->error, QEIG_ERROR_ARGUMENT, "batch writes its vectors as .npy");
    if (read_table(solve->arguments->file, &(struct reading){.kind = STACK}, &solve->a,
                   solve->error))
        return solve->error->status;
    solve->members = solve->a.members;
    for (int64_t k = 0; k < solve->members; k++)
        check_member(solve, k, first_failure);
    qeig_type type = solve->a.type;
    if (given[FLAG_PRECISION])
        type = given[FLAG_PRECISION][0] == 's' ? as_single(type) : as_double(type);
    return table_convert(&solve->a, type, solve->error);
}

static qeig_status allocate_results(struct solve *solve)
{
    solve->count = solve->a.cols;
    solve->values = malloc((size_t)(solve->count + 1) * sizeof *solve->values);
    if (!solve->values)
        return error_set(solve->error, QEIG_ERROR_MEMORY, "out of memory");
    for (int64_t k = 0; k < solve->count; k++)
        solve->values[k] = NAN;
    if (!solve->arguments->given[FLAG_VECTORS] ||
        table_allocate(&solve->first, solve->a.type, solve->a.rows, solve->a.cols, solve->error))
        return solve->error->status;
    solve->first.members = solve->members;
    for (int j = 0; j < solve->a.cols; j++)
        for (int i = 0; i < solve->a.rows; i++)
            put(table_window(&solve->first), i, j, number(NAN, NAN));
    return QEIG_OK;
}

static qeig_status solve_stack(struct solve *s, struct error *failure)
{
    int64_t n = s->a.rows;
    qeig_matrix a = {s->a.type, n, n, s->a.data, n}, v = {s->a.type, n, n, s->first.data, n};
    if (!s->arguments->given[FLAG_QUIET])
        show_progress_of(s->context);
    qeig_status status =
        team.size > 1 ? qeig_distribute(s->context, team.communicator, 'R', 1, team.size, 1, 1)
                      : QEIG_OK;
    if (status == QEIG_OK)
        status = qeig_eig_batch(s->context, s->arguments->triangle == 'U' ? 'U' : 'L', &a, n * n,
                                s->members, s->values, v.data ? &v : NULL, n * n, NULL);
    clear_progress();
    double solved = qeig_figure(s->context, "count");
    struct error cause = *failure;
    if (status != QEIG_OK && cause.status != QEIG_OK)
        error_set(failure, cause.status, "%.900s; %.0f failed in all", cause.message,
                  (double)s->members - solved);
    else if (status != QEIG_OK)
        error_set(failure, status, "%s", qeig_message(s->context));
    if (status != QEIG_OK && solved == 0)
        *s->error = *failure;
    return s->error->status;
}

qeig_status run_batch(const struct arguments *arguments, qeig_context *context, struct error *error)
{
    struct solve solve = {arguments, context, .error = error};
    struct error failure = {0};
    if (!prepare_outputs(arguments, error) && !read_stack(&solve, &failure))
        allocate_results(&solve);
    if (!team_agree(error) && !solve_stack(&solve, &failure) && !write_outputs(&solve)) {
        if (!arguments->given[FLAG_QUIET])
            summarise(&solve);
        *error = failure;
    }
    table_free(&solve.a);
    table_free(&solve.first);
    free(solve.values);
    return error->status;
}
