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

/* The rank that owns the view's first entry. */
int owner_of(mat a);

/* Before any task has used them: chooses the owners of all tiles, or that of the view's first. */
mat dealt(enum dealing_rule rule, mat a);
void place_on(int owner, mat a);

/* One tile, on the given rank or on the owner of A. */
mat mat_new_tile_on(struct run *run, qeig_type type, int64_t rows, int64_t cols, int owner);
mat mat_new_tile_beside(mat a, qeig_type type, int64_t rows, int64_t cols);

/* A view that lies in one tile: itself, retained, if that rank owns it, and otherwise a copy. */
mat brought_to(int rank, mat a);

/* mat_multiply for views that each lie in one tile. Other ranks keep their copies. */
void multiply_tiles(double alpha, mat a, mat b, double beta, mat c);

#endif
