#include "codelets/record.h"

#include <stdlib.h>

#include "codelets/codelets.h"
#include "runtime/run_state.h"

double window_bytes(const struct shape *shape)
{
    return (double)shape->rows * shape->cols * (double)scalar_size((qeig_type)shape->type);
}

double task_real_flops(const struct task *task)
{
    return task->flops * flop_weight((qeig_type)task->operand[0].shape.type);
}

double task_work(const struct run *run, const struct task *task)
{
    double precision = is_double((qeig_type)task->operand[0].shape.type) ? 1 : 0.5;
    return task_real_flops(task) * precision * (is_double(run->setup.tally->type) ? 1 : 2);
}

/* An outline has one box for each run of a fiber's tasks in one stage. */
static int64_t add_to_outline(struct tally *tally, struct fiber *fiber, struct graph_node task)
{
    if (fiber->box <= 0 || tally->nodes[fiber->box - 1].stage != task.stage) {
        int64_t box = tally_add_node(tally, (struct graph_node){"", task.stage, .type = task.type});
        tally_add_edge(tally, llabs(fiber->box), box, 0);
        fiber->box = box;
    }
    if (fiber->box) {
        tally->nodes[fiber->box - 1].tasks++;
        tally->nodes[fiber->box - 1].flops += task.flops;
        tally->nodes[fiber->box - 1].bytes += task.bytes;
    }
    return fiber->box;
}

int64_t task_record(struct run *run, const struct task *task)
{
    struct tally *tally = run->setup.tally;
    struct fiber *fiber = run->current;
    struct graph_node node = {
        codelet_name(task->codelet), fiber->stage, (qeig_type)task->operand[0].shape.type,
        .portable = codelet_is_portable(task->codelet) && task->operand[0].tile->side != ON_CORES,
        .flops = task_real_flops(task)};
    for (int k = 0; k < task_operand_count(task); k++)
        node.bytes += window_bytes(&task_operand(task, k)->shape);
    bool outline = run_settings(run)->outline;
    struct moment end = {outline ? 0 : tally_add_node(tally, node), fiber->decision.depth};
    int64_t newest = 0;
    for (int k = 0; k < task_operand_count(task); k++) {
        const struct tile *tile = task_operand(task, k)->tile;
        tally_add_edge(tally, tile->ready.node, end.node, (double)tile_bytes(tile));
        end.depth = fmax(end.depth, tile->ready.depth);
        newest = most(newest, tile->ready.node);
    }
    if (newest < fiber->decision.node) /* a newer input follows the decision already */
        tally_add_edge(tally, fiber->decision.node, end.node, 0);
    end.depth += task_work(run, task);
    tally->span = fmax(tally->span, end.depth);
    for (int k = 0; k < task_operand_count(task); k++)
        if (task_operand(task, k)->access & WRITE)
            task_operand(task, k)->tile->ready = end;
    if (task->awaited) {
        tally_add_edge(tally, fiber->reading.node, end.node, 0);
        fiber->reading = (struct moment){end.node, fmax(end.depth, fiber->reading.depth)};
    }
    return outline ? add_to_outline(tally, fiber, node) : end.node;
}
