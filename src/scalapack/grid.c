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

void copy_triangle(struct grid grid, const struct submatrix *m, char uplo, qeig_matrix from)
{
    struct dealing rows = {m->whole->block_rows, grid.rows, row_turn(grid, m)},
                   cols = {m->whole->block_cols, grid.cols, col_turn(grid, m)};
    char *to = as_matrix(grid, m, from.type, (int)from.rows, (int)from.cols).data;
    for (int64_t j = 0; j < dealt_count(cols, cols.mine, from.cols); j++) {
        int64_t col = dealt_global(cols, cols.mine, j);
        int64_t first = uplo == 'L' ? dealt_count(rows, rows.mine, col) : 0,
                end = dealt_count(rows, rows.mine, uplo == 'L' ? from.rows : col + 1);
        size_t at = (size_t)(first + j * from.ld) * scalar_size(from.type);
        memcpy(to + at, (char *)from.data + at, (size_t)(end - first) * scalar_size(from.type));
    }
}

int largest_on(MPI_Comm all, int mine)
{
    MPI_Allreduce(MPI_IN_PLACE, &mine, 1, MPI_INT, MPI_MAX, all);
    return mine;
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

/* The vectors and the overlap must be dealt out as the matrix is. */
static int bad_companion(struct grid grid, const struct grid_call *c, const struct submatrix *m)
{
    const struct descriptor *a = c->a.whole, *d = m->whole;
    if (!d)
        return 0;
    if (d->context != a->context)
        return in_descriptor(m, CONTEXT);
    if (bad_submatrix(grid, m, c->n))
        return bad_submatrix(grid, m, c->n);
    if (d->block_rows != a->block_rows || d->block_cols != a->block_cols)
        return in_descriptor(m, d->block_rows != a->block_rows ? BLOCK_ROWS : BLOCK_COLS);
    if (row_turn(grid, m) != row_turn(grid, &c->a))
        return -(m->place + 1);
    return col_turn(grid, m) != col_turn(grid, &c->a) ? -(m->place + 2) : 0;
}

static bool is_one_of(char letter, const char *letters)
{
    return letter && strchr(letters, letter);
}

static int bad_range(const struct grid_call *c)
{
    if (c->range == 'V' && c->n > 0 && !(c->low < c->high))
        return -c->place[VU];
    if (c->range == 'I' && (c->first < 1 || c->first > most(1, c->n)))
        return -c->place[IL];
    return c->range == 'I' && (c->last < least(c->n, c->first) || c->last > c->n) ? -c->place[IU]
                                                                                  : 0;
}

int bad_argument_on(struct grid grid, const struct grid_call *c)
{
    const bool wrong[] = {[IBTYPE] = c->at[IBTYPE] && (c->overlap_type < 1 || c->overlap_type > 3),
                          [JOBZ] = !is_one_of(c->jobz, "NV"),
                          [RANGE] = !is_one_of(c->range, "AVI"),
                          [UPLO] = !is_one_of(c->uplo, "LU"),
                          [N] = c->n < 0};
    for (int role = IBTYPE; role <= N; role++)
        if (wrong[role])
            return -c->place[role];
    int bad = bad_submatrix(grid, &c->a, c->n);
    bad = bad ? bad : bad_companion(grid, c, &c->b);
    bad = bad ? bad : bad_range(c);
    return bad ? bad : bad_companion(grid, c, &c->z);
}
