/* ScaLAPACK's block-cyclic layout. A matrix held by one process has a grid of 1 x 1. */
#ifndef QEIG_BASE_LAYOUT_H
#define QEIG_BASE_LAYOUT_H

#include "base/scalar.h"

/* How one dimension is dealt out: in blocks, to `processes` in turn, of which we are `mine`. */
struct dealing {
    int64_t block, processes, mine;
};

struct layout {
    struct dealing rows, cols;
    bool column_major; /* the numbering of ranks in the grid */
};

/* How the tiles of a matrix are shared among ranks. */
enum dealing_rule {
    OVER_THE_GRID, /* block-cyclic in both directions */
    SHRINKING,     /* the same for a triangle that loses its first rows and columns */
    IN_TURN, /* column after column; column j is in the grid's row that has row j if SHRINKING */
    IN_RUNS, /* neighbouring columns together */
    ON_ONE_RANK
};

#define WHOLE_LAYOUT ((struct layout){{1, 1, 0}, {1, 1, 0}, false})

/* How many of the first `count` indices `process` holds. */
static inline int64_t dealt_count(struct dealing d, int64_t process, int64_t count)
{
    int64_t round = d.block * d.processes;
    return count / round * d.block + clamp(count % round - process * d.block, 0, d.block);
}

static inline int64_t dealt_process(struct dealing d, int64_t index)
{
    return index / d.block % d.processes;
}

static inline int64_t dealt_global(struct dealing d, int64_t process, int64_t local)
{
    return (local / d.block * d.processes + process) * d.block + local % d.block;
}

static inline int layout_rank(const struct layout *layout, int64_t row, int64_t col)
{
    return (int)(layout->column_major ? col * layout->rows.processes + row
                                      : row * layout->cols.processes + col);
}

#endif
