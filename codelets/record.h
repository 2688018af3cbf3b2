/* What a task costs, and its place in the graph. */
#ifndef QEIG_CODELETS_RECORD_H
#define QEIG_CODELETS_RECORD_H

#include "codelets/task.h"

double window_bytes(const struct shape *shape);
double task_real_flops(const struct task *task);

/* In real flops of the job's precision. */
double task_work(const struct run *run, const struct task *task);

/* Adds the task to the graph, after the writers of its operands and its fiber's last decision.
 * Returns its node, or 0. Needs the run's lock. */
int64_t task_record(struct run *run, const struct task *task);

#endif
