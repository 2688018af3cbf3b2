/* Small matrices on several workers. These tasks work on memory outside the tiles, so a step ends
 * before the next is submitted: each function returns tokens to wait for. */
#ifndef QEIG_TILE_SMALL_TASKS_H
#define QEIG_TILE_SMALL_TASKS_H

#include "codelets/cpu/small/small.h"
#include "tile/mat.h"

/* The flops that would take as long as small_solve_part does for so many values. */
double pairs_effort(const struct small_request *request, int64_t count);

/* All the steps, which it waits for. */
void run_small_overlap(struct run *run, struct small *s);

/* `a` is the matrix in one tile; or none, if the request points to it. */
mat submit_small_reduction(struct run *run, struct small *s, mat a);
mat submit_small_parts(struct run *run, struct small *s);
mat submit_small_rest(struct run *run, struct small *s);

/* Each column of the result has the two figures of a `struct worst`. */
mat submit_batch(struct run *run, struct batch *batch, int64_t count, double effort);

/* As the task `leaf`, for A in one tile, which becomes its vectors. It waits for its steps. False,
 * with A as it was, if only that task can solve A. */
bool share_leaf(mat a, mat values);

#endif
