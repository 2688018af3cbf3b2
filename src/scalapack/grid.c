/* BLACS's grids and descriptors, in qeig's terms. */
#include <string.h>

#include "base/layout.h"
#include "scalapack/drivers.h"

void Cblacs_gridinfo(int context, int *rows, int *cols, int *row, int *col);
void Cblacs_get(int context, int what, int *value);
MPI_Comm Cblacs2sys_handle(int handle);

enum { DENSE_KIND = 1, SYSTEM_CONTEXT = 10 };

/* The places in a descriptor, for INFO. */
enum { KIND = 1, CONTEXT, ROWS, COLS, BLOCK_ROWS, BLOCK_COLS, FIRST_ROW, FIRST_COL, LD };

struct grid grid_of(const struct submatrix *m)
{
    struct grid grid = {-1, -1, -1, -1};
    Cblacs_gridinfo(m->whole->context, &grid.rows, &grid.cols, &grid.row, &grid.col);
    return grid;
}

MPI_Comm communicator_of(const struct submatrix *m)
{
    int handle = 0;
    Cblacs_get(m->whole->context, SYSTEM_CONTEXT, &handle);
    return Cblacs2sys_handle(handle);
}

/* This process's turn among those that share the indices from `start` on. */
static int turn(int start, int block, int first, int process, int processes)
{
    return (process + 2 * processes - first - (start - 1) / block % processes) % processes;
}

static int row_turn(struct grid grid, const struct submatrix *m)
{
    return turn(m->row, m->whole->block_rows, m->whole->first_row, grid.row, grid.rows);
}

static int col_turn(struct grid grid, const struct submatrix *m)
{
    return turn(m->col, m->whole->block_cols, m->whole->first_col, grid.col, grid.cols);
}

int rank_from_corner(struct grid grid, const struct submatrix *m)
{
    return row_turn(grid, m) * grid.cols + col_turn(grid, m);
}

/* How many of the first `count` indices this process holds. */
static int64_t held(int count, int block, int first, int process, int processes)
{
    return dealt_count((struct dealing){block, processes, 0},
                       turn(1, block, first, process, processes), count);
}

qeig_matrix as_matrix(struct grid grid, const struct submatrix *m, qeig_type type, int rows,
                      int cols)
{
    const struct descriptor *d = m->whole;
    int64_t skipped = held(m->row - 1, d->block_rows, d->first_row, grid.row, grid.rows) +
                      held(m->col - 1, d->block_cols, d->first_col, grid.col, grid.cols) * d->ld;
    return (qeig_matrix){type, rows, cols, (char *)m->data + (size_t)skipped * scalar_size(type),
                         d->ld};
}

static int in_descriptor(const struct submatrix *m, int entry)
{
    return -(100 * (m->place + 3) + entry);
}

static int bad_descriptor(struct grid grid, const struct submatrix *m)
{
    const struct descriptor *d = m->whole;
    const bool bad[] = {[KIND] = d->kind != DENSE_KIND,
                        [CONTEXT] = grid.row < 0,
                        [ROWS] = d->rows < 0,
                        [COLS] = d->cols < 0,
                        [BLOCK_ROWS] = d->block_rows < 1,
                        [BLOCK_COLS] = d->block_cols < 1,
                        [FIRST_ROW] = d->first_row < 0 || d->first_row >= grid.rows,
                        [FIRST_COL] = d->first_col < 0 || d->first_col >= grid.cols};
    for (int entry = KIND; entry < LD; entry++)
        if (bad[entry])
            return in_descriptor(m, entry);
    return d->ld < most(1, held(d->rows, d->block_rows, d->first_row, grid.row, grid.rows))
               ? in_descriptor(m, LD)
               : 0;
}

/* A submatrix must begin with a whole block. */
static int bad_submatrix(struct grid grid, const struct submatrix *m, int n)
{
    const struct descriptor *d = m->whole;
    if (bad_descriptor(grid, m))
        return bad_descriptor(grid, m);
    if (m->row < 1 || (m->row - 1) % d->block_rows || m->row - 1 > d->rows - n)
        return -(m->place + 1);
    if (m->col < 1 || (m->col - 1) % d->block_cols || m->col - 1 > d->cols - n)
        return -(m->place + 2);
    return 0;
}

/* The vectors must be dealt out as the matrix is. */
static int bad_vectors(struct grid grid, const struct grid_call *c)
{
    const struct descriptor *a = c->a.whole, *z = c->z.whole;
    if (z->context != a->context)
        return in_descriptor(&c->z, CONTEXT);
    if (bad_submatrix(grid, &c->z, c->n))
        return bad_submatrix(grid, &c->z, c->n);
    if (z->block_rows != a->block_rows || z->block_cols != a->block_cols)
        return in_descriptor(&c->z, z->block_rows != a->block_rows ? BLOCK_ROWS : BLOCK_COLS);
    if (row_turn(grid, &c->z) != row_turn(grid, &c->a))
        return -(c->z.place + 1);
    return col_turn(grid, &c->z) != col_turn(grid, &c->a) ? -(c->z.place + 2) : 0;
}

static bool is_one_of(char letter, const char *letters)
{
    return letter && strchr(letters, letter);
}

static int bad_range(const struct grid_call *c)
{
    enum { VU = 10, IL, IU };
    if (c->range == 'V' && c->n > 0 && !(c->low < c->high))
        return -VU;
    if (c->range == 'I' && (c->first < 1 || c->first > most(1, c->n)))
        return -IL;
    return c->range == 'I' && (c->last < least(c->n, c->first) || c->last > c->n) ? -IU : 0;
}

int bad_argument_on(struct grid grid, const struct grid_call *c)
{
    if (!is_one_of(c->jobz, "NV"))
        return -1;
    if (!is_one_of(c->range, "AVI"))
        return -2;
    if (!is_one_of(c->uplo, "LU"))
        return -(c->a.place - 2);
    if (c->n < 0)
        return -(c->a.place - 1);
    int bad = bad_submatrix(grid, &c->a, c->n);
    bad = bad ? bad : bad_range(c);
    return bad || c->jobz == 'N' ? bad : bad_vectors(grid, c);
}
