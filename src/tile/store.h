/* How views map to tiles, for the files of this folder. */
#ifndef QEIG_TILE_STORE_H
#define QEIG_TILE_STORE_H

#include "codelets/task.h"
#include "tile/mat.h"

/* How many columns, from column `j` of the view on, lie in one tile. */
int64_t columns_in_tile(mat a, int64_t j);

static inline int64_t rows_in_tile(mat a, int64_t i)
{
    return columns_in_tile(adjoint(a), i);
}

/* A window of the view that lies in one tile. */
struct operand operand_at(mat a, int64_t i, int64_t j, int64_t rows, int64_t cols,
                          enum access access);

/* A view that lies in one tile. */
static inline struct operand whole(mat a, enum access access)
{
    return operand_at(a, 0, 0, a.rows, a.cols, access);
}

/* The diagonal of a square window, as one row. */
struct operand diagonal_at(mat a, int64_t i, int64_t count, enum access access);

/* Does the entry lie in an upper tile of a Hermitian store, which is not kept? */
bool is_mirrored(mat a, int64_t i, int64_t j);

/* Completes the diagonal tiles of a Hermitian view from their lower triangles. */
void mirror_diagonal_tiles(mat c);

/* Other ranks drop their copies of these tiles, which bounds what they hold. */
void drop_copies(mat a);

/* One tile on the given rank. */
mat mat_new_tile_on(struct run *run, qeig_type type, int64_t rows, int64_t cols, int owner);

#endif
