/* For algorithms that follow the tiles of a matrix, and choose their ranks. */
#ifndef QEIG_TILE_PLACEMENT_H
#define QEIG_TILE_PLACEMENT_H

#include "base/layout.h"
#include "tile/mat.h"

/* How many columns, from column `j` of the view on, lie in one tile. */
int64_t columns_in_tile(mat a, int64_t j);

static inline int64_t rows_in_tile(mat a, int64_t i)
{
    return columns_in_tile(adjoint(a), i);
}

/* Completes the diagonal tiles of a Hermitian view from their lower triangles. */
void mirror_diagonal_tiles(mat c);

/* Other ranks drop their copies of these tiles, which bounds what they hold. */
void drop_copies(mat a);

/* The rank that owns the view's first entry. */
int owner_of(mat a);

struct views {
    mat *at;
    int count;
};

/* Views of one rank keep their order. */
void sort_by_owner(struct views list);

/* Before any task has used them: chooses the owners of all tiles, or that of the view's first. */
mat dealt(enum dealing_rule rule, mat a);
void place_on(int owner, mat a);

/* Tiles of whole columns: wide ones for the devices, and after them narrow ones for the cores. */
struct column_cuts {
    int64_t wide, wide_tiles, narrow;
};
mat mat_new_for_both_sides(struct run *run, qeig_type type, int64_t rows, int64_t cols,
                           struct column_cuts cuts);

/* A tile of so many rows for each column of X's tiles, on its rank and its side. */
mat mat_new_along(mat x, qeig_type type, int64_t rows);

/* One tile, on the given rank or on the owner of A. */
mat mat_new_tile_on(struct run *run, qeig_type type, int64_t rows, int64_t cols, int owner);
mat mat_new_tile_beside(mat a, qeig_type type, int64_t rows, int64_t cols);

/* A view that lies in one tile: itself, retained, if that rank owns it, and otherwise a copy. */
mat brought_to(int rank, mat a);

/* mat_multiply for views that each lie in one tile. It runs on C's rank, which keeps its copies. */
void multiply_tiles(double alpha, mat a, mat b, double beta, mat c);

int rank_count(const struct run *run);

/* The rank whose turn it is, for things that the ranks take in turn. */
int rank_in_turn(const struct run *run, int64_t turn);

/* A view that lies in one tile, ready to be read beside X: whole tiles travel between memories, so
 * a small part of another tile is first cut out. */
mat fit_to_travel(mat a, mat x);

#endif
