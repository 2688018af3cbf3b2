/* Diagonals, and columns picked by index. */
#include <string.h>

#include "tile/store.h"

static int64_t diagonal_in_tile(mat a, int64_t i)
{
    return least(rows_in_tile(a, i), columns_in_tile(a, i));
}

void mat_shift(mat c, double value)
{
    for (int64_t i = 0, count; value != 0 && i < c.rows; i += count) {
        count = diagonal_in_tile(c, i);
        task_submit(mat_run(c), &(struct task){.codelet = (enum codelet)ENTRY_fill,
                                               .count = 1,
                                               .operand = {diagonal_at(c, i, count, UPDATE)},
                                               .p = {.alpha.re = value, .beta = 1}});
    }
}

mat mat_identity(struct run *run, qeig_type type, int64_t n)
{
    mat c = mat_new(run, type, n, n);
    mat_shift(c, 1);
    return c;
}

static void copy_diagonal(mat square, mat row, bool to_row)
{
    for (int64_t i = 0, count; i < square.rows; i += count) {
        count = least(diagonal_in_tile(square, i), columns_in_tile(row, i));
        struct task task = {.codelet = (enum codelet)ENTRY_add, .count = 2, .p.alpha.re = 1};
        task.operand[to_row] = diagonal_at(square, i, count, to_row ? READ : WRITE);
        task.operand[!to_row] = operand_at(row, 0, i, 1, count, to_row ? WRITE : READ);
        task_submit(mat_run(square), &task);
        tile_drop_copies(mat_run(square), task.operand[1].tile);
    }
}

mat mat_diagonal(mat a)
{
    mat d = mat_new(mat_run(a), QEIG_DOUBLE, 1, a.rows);
    copy_diagonal(a, d, true);
    return d;
}

void mat_copy_diagonal(mat a, mat row)
{
    copy_diagonal(a, row, true);
}

mat mat_from_diagonal(mat d, qeig_type type)
{
    mat a = mat_new_hermitian(mat_run(d), type, d.cols);
    copy_diagonal(a, d, false);
    return a;
}

static bool any_within(const int64_t *index, int64_t count, int64_t first, int64_t width)
{
    for (int64_t k = 0; k < count; k++)
        if (index[k] >= first && index[k] < first + width)
            return true;
    return false;
}

/* `a` and `c` are each one tile wide, and `a` starts at column `first` of its matrix. */
static void gather_panel(mat a, int64_t first, mat index, mat c)
{
    for (int64_t i = 0, rows; i < c.rows; i += rows) {
        rows = least(rows_in_tile(c, i), rows_in_tile(a, i));
        struct task task = {.codelet = (enum codelet)ENTRY_gather,
                            .count = 3,
                            .operand = {operand_at(c, i, 0, rows, c.cols, UPDATE),
                                        operand_at(a, i, 0, rows, a.cols, READ),
                                        operand_at(index, 0, 0, 1, c.cols, READ)},
                            .p.extra = first};
        if (task.operand[1].tile->written)
            task_submit(mat_run(c), &task);
    }
    drop_copies(a);
}

void mat_gather_into(mat a, const int64_t *index, mat c)
{
    mat sources = mat_from_indices(mat_run(a), index, c.cols);
    for (int64_t j = 0, cols; j < c.cols; j += cols) {
        cols = least(columns_in_tile(c, j), columns_in_tile(sources, j));
        for (int64_t k = 0, width; k < a.cols; k += width) {
            width = columns_in_tile(a, k);
            if (any_within(index + j, cols, k, width))
                gather_panel(mat_columns(a, k, width), k, mat_columns(sources, j, cols),
                             mat_columns(c, j, cols));
        }
    }
    mat_free(sources);
}

static void discard_panel(mat a)
{
    for (int64_t i = 0; i < a.rows; i += rows_in_tile(a, i)) {
        struct tile *tile = operand_at(a, i, 0, 1, 1, READ).tile;
        tile_release(tile);
        tile->written = false;
    }
}

static void discard_unneeded(mat a, const int64_t *index, int64_t count)
{
    bool *needed = run_alloc(mat_run(a), a.cols, sizeof *needed);
    for (int64_t j = 0; j < count; j++)
        if (index[j] >= 0 && index[j] < a.cols)
            needed[index[j]] = true;
    for (int64_t k = 0; k < a.cols; k += columns_in_tile(a, k))
        if (!memchr(needed + k, true, (size_t)columns_in_tile(a, k)))
            discard_panel(mat_columns(a, k, columns_in_tile(a, k)));
    run_free(needed);
}

/* Each round takes tiles from all over C, so that every rank has some. */
void mat_move_into(mat a, int64_t *index, mat c)
{
    enum { ROUNDS = 2 };
    for (int round = 0; round < ROUNDS; round++) {
        mat last = {0};
        for (int64_t j = 0, tile = 0; j < c.cols; j += columns_in_tile(c, j), tile++) {
            if (tile % ROUNDS != round || !any_within(index + j, columns_in_tile(c, j), 0, a.cols))
                continue;
            last = mat_columns(c, j, columns_in_tile(c, j));
            mat_gather_into(a, index + j, last);
            for (int64_t k = j; k < j + last.cols; k++)
                index[k] = -1;
        }
        if (mat_exists(last) && a.cols > last.cols) {
            discard_unneeded(a, index, c.cols);
            mat_settle(last);
        }
    }
    mat_free(a);
}

void mat_settle(mat a)
{
    if (!run_trims(mat_run(a)))
        return;
    mat samples = mat_new_tile(mat_run(a), QEIG_DOUBLE, 1, 1);
    for (int64_t j = 0; j < a.cols; j += columns_in_tile(a, j))
        for (int64_t i = 0; i < a.rows; i += rows_in_tile(a, i))
            mat_add(1, mat_block(a, i, j, 1, 1), 1, samples);
    run_free(mat_read_unchecked(samples));
    mat_free(samples);
}

mat mat_gather(mat a, const int64_t *index, int64_t count)
{
    mat c = mat_like(a, a.rows, count);
    mat_gather_into(a, index, c);
    return c;
}

mat mat_picked(mat a, const int64_t *index, int64_t count)
{
    bool moved = count != a.cols;
    for (int64_t k = 0; k < count; k++)
        moved |= index[k] != k;
    return moved ? mat_gather(a, index, count) : mat_retain(a);
}
