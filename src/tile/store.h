/* How views map to tiles, for the files of this folder. */
#ifndef QEIG_TILE_STORE_H
#define QEIG_TILE_STORE_H

#include "codelets/task.h"
#include "tile/placement.h"

/* A window of the view that lies in one tile. */
struct operand operand_at(mat a, int64_t i, int64_t j, int64_t rows, int64_t cols,
                          enum access access);

/* A view that lies in one tile. */
static inline struct operand whole(mat a, enum access access)
{
    return operand_at(a, 0, 0, a.rows, a.cols, access);
}

/* Submits a task that also reads these views, each of which lies in one tile. */
void submit_with_list(struct run *run, struct task task, struct views read);

/* The diagonal of a square window, as one row. */
struct operand diagonal_at(mat a, int64_t i, int64_t count, enum access access);

/* Does the entry lie in an upper tile of a Hermitian store, which is not kept? */
bool is_mirrored(mat a, int64_t i, int64_t j);

#endif
