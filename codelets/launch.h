/* Runs a task where its output lies, with its operands as they are. */
#ifndef QEIG_CODELETS_LAUNCH_H
#define QEIG_CODELETS_LAUNCH_H

#include "codelets/task.h"

static inline bool overwrites_tile(const struct operand *operand)
{
    return operand->access == WRITE && (int64_t)operand->shape.rows * operand->shape.cols ==
                                           (int64_t)operand->tile->rows * operand->tile->cols;
}

void task_launch(struct run *run, const struct task *task);

#endif
