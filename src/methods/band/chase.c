/* A task takes a group of sweeps through one segment of the band. Each sweep runs b columns behind
 * the one before, so the task also touches the segment before, and that is all its dependencies.
 * One rank chases, since a message would take longer than a task. */
#include "methods/band/chase.h"

#include "methods/band/shapes.h"
#include "tile/store.h"

/* Kept reflectors are as large as half a matrix, so ranks take this many groups in turn. */
enum { GROUPS_IN_TASK = 32 };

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

static void submit_sweeps(const struct band *b, mat segments, int64_t first, mat reflectors)
{
    int64_t length = columns_in_tile(segments, 0);
    int64_t start = least(first + 1 + b->width, segments.cols - 1) / length * length;
    for (int64_t col = start; col < segments.cols; col += length) {
        int64_t cols = columns_in_tile(segments, col),
                chased = clamp(col + cols - b->width - first, 0, cols);
        struct task task = {
            CODELET_CHASE,
            col ? 3 : 2,
            {whole(mat_columns(segments, col, cols), UPDATE), whole(reflectors, UPDATE)},
            {.beta = col + cols == segments.cols, .row = first, .col = col, .extra = b->order},
            .flops = 12 * flop_weight(mat_type(reflectors)) *
                     (double)(b->width * chased * reflectors.cols)};
        if (col)
            task.operand[2] = whole(mat_columns(segments, col - length, length), UPDATE);
        task_submit(mat_run(segments), &task);
    }
}

struct chase chase_band(const struct band *b, bool keep_reflectors)
{
    struct run *run = mat_run(b->entries);
    run_stage(run, STAGE_CHASE);
    int64_t length = segment_length(run_settings(run), b->width, b->order),
            together = length / b->width - 1;
    mat segments = spread_out(b, length);
    struct chase c = {mat_new_tile(run, QEIG_DOUBLE, 2, b->order),
                      run_alloc(run, divide_up(b->order, together), sizeof(mat)),
                      .width = b->width};
    for (int64_t first = 0; first + 1 < b->order; first += together) {
        int64_t rows = b->width + (keep_reflectors ? b->order - first : 0);
        mat reflectors =
            mat_new_tile(run, mat_type(b->entries), rows, least(together, b->order - 1 - first));
        submit_sweeps(b, segments, first, reflectors);
        if (keep_reflectors)
            c.sweeps[c.groups] = brought_to(
                task_tile_owner(run, IN_TURN, 0, c.groups / GROUPS_IN_TASK, 0), reflectors);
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
    struct operand sweeps[GROUPS_IN_TASK];
    int count = (int)least(GROUPS_IN_TASK, c->groups - first);
    double entries = 0;
    for (int k = 0; k < count; k++) {
        sweeps[k] = whole(c->sweeps[first + (transposed ? k : count - 1 - k)], READ);
        entries += (double)sweeps[k].shape.rows * sweeps[k].shape.cols;
    }
    mat near = brought_to(owner_of(c->sweeps[first]), x);
    task_submit(mat_run(x), &(struct task){CODELET_UNCHASE,
                                           1,
                                           {whole(near, UPDATE)},
                                           {.col = c->width, .extra = transposed},
                                           .flops = 4 * entries * (double)x.cols,
                                           sweeps,
                                           count});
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
