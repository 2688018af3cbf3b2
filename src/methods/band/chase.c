/* A task takes a group of sweeps through one segment of the band. Each sweep runs b columns behind
 * the one before, so the task also touches the segment before, and that is all its dependencies.
 * One rank chases, since a message would take longer than a task.
 * Bulge chasing: Lang, SIAM J. Sci. Comput. 14 (1993). */
#include "methods/band/chase.h"

#include "codelets/cpu/vector/unit.h"
#include "methods/band/shapes.h"
#include "tile/band_tasks.h"

/* The band in real segments, with room for the bulges, and zeros past its end. */
static mat spread_out(const struct band *b, int64_t length)
{
    bool imaginary = is_complex(mat_type(b->entries));
    int64_t rows = chase_stride((int)b->width, imaginary);
    mat segments = dealt(ON_ONE_RANK, mat_new_tiled(mat_run(b->entries), QEIG_DOUBLE, rows,
                                                    b->order + b->width, rows, length));
    mat_add(1, b->entries, 0, mat_block(segments, b->width, 0, b->width + 1, b->order));
    if (imaginary)
        mat_add_complex(0, -1, b->entries, 0,
                        mat_block(segments, 4 * b->width, 0, b->width + 1, b->order));
    return segments;
}

static void chase_sweeps(const struct band *b, mat segments, int64_t first, mat reflectors)
{
    int64_t length = columns_in_tile(segments, 0);
    int64_t start = least(first + 1 + b->width, segments.cols - 1) / length * length;
    for (int64_t col = start; col < segments.cols; col += length) {
        mat segment = mat_columns(segments, col, columns_in_tile(segments, col));
        mat before = col ? mat_columns(segments, col - length, length) : (mat){0};
        struct chase_arguments where = {.first_sweep = first,
                                        .first_column = col,
                                        .order = b->order,
                                        .last = col + segment.cols == segments.cols};
        submit_chase(segment, reflectors, before, b->width, where);
    }
}

struct chase chase_band(const struct band *b, bool keep_reflectors)
{
    struct run *run = mat_run(b->entries);
    run_stage(run, STAGE_CHASE);
    int64_t length = segment_length(run_settings(run), b->width, b->order),
            together = length / b->width - 1;
    mat segments = spread_out(b, length);
    struct chase c = {.tridiagonal = mat_new_tile(run, QEIG_DOUBLE, 2, b->order),
                      .sweeps = run_alloc(run, divide_up(b->order, together), sizeof(mat)),
                      .width = b->width};
    for (int64_t first = 0; first + 1 < b->order; first += together) {
        int64_t rows = b->width + (keep_reflectors ? b->order - first : 0);
        mat reflectors =
            mat_new_tile(run, mat_type(b->entries), rows, least(together, b->order - 1 - first));
        chase_sweeps(b, segments, first, reflectors);
        if (keep_reflectors)
            c.sweeps[c.groups] =
                brought_to(rank_in_turn(run, c.groups / GROUPS_IN_TASK), reflectors);
        c.groups += keep_reflectors;
        mat_free(reflectors);
    }
    mat_add(1, mat_block(segments, b->width, 0, 2, b->order), 0, c.tridiagonal);
    mat_free(segments);
    return c;
}

void chase_free(struct chase *c)
{
    for (int64_t k = 0; k < c->groups; k++)
        mat_free(c->sweeps[k]);
    run_free(c->sweeps);
    mat_free(c->tridiagonal);
}

/* The groups from `first` on that one task takes. X goes to them, since it is the smaller. */
static void apply_groups(const struct chase *c, int64_t first, bool transposed, mat x)
{
    mat sweeps[GROUPS_IN_TASK], near = brought_to(owner_of(c->sweeps[first]), x);
    int count = (int)least(GROUPS_IN_TASK, c->groups - first);
    for (int k = 0; k < count; k++)
        sweeps[k] = c->sweeps[first + (transposed ? k : count - 1 - k)];
    submit_apply_sweeps(near, (struct views){sweeps, count},
                        (struct sweeps_arguments){.width = (int)c->width, .adjoint = transposed});
    if (near.store != x.store)
        mat_add(1, near, 0, x);
    mat_free(near);
}

void chase_apply(const struct chase *c, bool transposed, mat x)
{
    int64_t tasks = divide_up(c->groups, GROUPS_IN_TASK);
    for (int64_t k = 0; k < tasks; k++)
        for (int64_t j = 0; j < x.cols; j += columns_in_tile(x, j))
            apply_groups(c, (transposed ? k : tasks - 1 - k) * GROUPS_IN_TASK, transposed,
                         mat_columns(x, j, columns_in_tile(x, j)));
}
