/* Readies a task's operands: zeros where none were written, and under MPI, the least to send. */
#include "codelets/launch.h"
#include "codelets/record.h"
#include "runtime/ranks.h"
#include "runtime/run_state.h"

int task_ranks(const struct run *run)
{
    return ranks_count(run->setup.ranks);
}

int task_tile_owner(const struct run *run, enum dealing_rule rule, int64_t row, int64_t col,
                    int64_t cols)
{
    return ranks_owner(run->setup.ranks, rule, run->current->first_rank, row, col, cols);
}

static struct operand whole_tile(struct tile *tile, enum access access)
{
    return (struct operand){
        tile, {0, 1, tile->rows, tile->rows, tile->cols, (int)tile->type, 0}, access};
}

static void write_zeros(struct run *run, struct tile *tile)
{
    task_launch(run, &(struct task){.codelet = (enum codelet)ENTRY_fill,
                                    .count = 1,
                                    .operand = {whole_tile(tile, WRITE)},
                                    .flops = 0});
}

static void copy_to_tile(struct run *run, struct operand from, struct tile *to)
{
    task_launch(run, &(struct task){.codelet = (enum codelet)ENTRY_add,
                                    .count = 2,
                                    .operand = {whole_tile(to, WRITE), from},
                                    .p.alpha.re = 1,
                                    .priority = PRIORITY_CHAIN});
    tile_drop_copies(run, from.tile);
}

static void release_visitor(void *tile)
{
    tile_release(tile);
}

/* A tile for one task. run_free releases it. */
static struct tile *new_visitor(struct run *run, struct shape like, int owner)
{
    struct tile *visitor = run_alloc_object(run, sizeof *visitor, release_visitor);
    *visitor = (struct tile){
        .rows = like.rows, .cols = like.cols, .type = (qeig_type)like.type, .owner = owner};
    return visitor;
}

/* Whole tiles are sent, so a small window is first cut out where it lies. A product's operands are
 * not, since other products use the rest of them. */
static void launch_with_excerpts(struct run *run, const struct task *task)
{
    struct task cut = *task;
    struct tile *excerpts[MAX_OPERANDS] = {NULL};
    for (int k = 0; k < task->count && task->codelet != CODELET_GEMM; k++) {
        struct operand whole = task->operand[k];
        bool sent = task->awaited || whole.tile->owner != task->operand[0].tile->owner;
        if (!sent || 2 * window_bytes(&whole.shape) > (double)tile_bytes(whole.tile))
            continue;
        excerpts[k] = new_visitor(run, whole.shape, whole.tile->owner);
        copy_to_tile(run, whole, excerpts[k]);
        cut.operand[k] = whole_tile(excerpts[k], READ);
    }
    task_launch(run, &cut);
    for (int k = 0; k < task->count; k++)
        run_free(excerpts[k]);
}

static double cost_of_running_on(const struct task *task, int rank)
{
    const struct tile *output = task->operand[0].tile;
    double weight = task->output == ROAMS && output->cols <= THIN ? 1 : COST_OF_MOVING_AN_OUTPUT;
    double bytes = output->owner == rank ? 0 : weight * (double)tile_bytes(output);
    for (int k = 1; k < task->count; k++)
        if (task->operand[k].tile->owner != rank)
            bytes += task->codelet == CODELET_GEMM ? (double)tile_bytes(task->operand[k].tile)
                                                   : window_bytes(&task->operand[k].shape);
    return bytes;
}

/* The output's owner, except as in a thin product or a reduction, whose input is far larger. */
static int cheapest_rank(const struct task *task)
{
    int best = task->operand[0].tile->owner;
    for (int k = 1; k < task->count; k++)
        if (cost_of_running_on(task, task->operand[k].tile->owner) < cost_of_running_on(task, best))
            best = task->operand[k].tile->owner;
    return best;
}

static void launch_on_cheapest_rank(struct run *run, const struct task *task)
{
    struct tile *output = task->operand[0].tile;
    int home = output->owner;
    tile_move(run, output, cheapest_rank(task), !overwrites_tile(&task->operand[0]));
    launch_with_excerpts(run, task);
    if (task->output != ROAMS)
        tile_move(run, output, home, true);
}

void task_submit(struct run *run, const struct task *task)
{
    for (int k = 0; k < task_operand_count(task); k++) {
        const struct operand *operand = task_operand(task, k);
        if (!operand->tile->written && !overwrites_tile(operand))
            write_zeros(run, operand->tile);
    }
    /* The other codelets' tiles are placed for them by their algorithm. */
    bool general = task->codelet <= CODELET_TRSM || task->awaited;
    if (!run->setup.ranks || !general || task->output == STAYS)
        task_launch(run, task);
    else
        launch_on_cheapest_rank(run, task);
}
