#include "tile/exchange.h"

#include <math.h>

#include "tile/store.h"

/* 2^exponent, as two factors if one double cannot hold it. */
static struct scalars power_of_two(int exponent)
{
    int first = (int)clamp(exponent, -1000, 1000);
    return (struct scalars){.alpha.re = ldexp(1, first), .beta = ldexp(1, exponent - first)};
}

/* Copies between a view that lies in one tile and the local array, from its entry (i, j) on. */
static void copy_local(mat piece, const struct array *array, int64_t i, int64_t j, bool importing)
{
    struct window host = {array->m.data,
                          {i + j * array->m.ld, 1, array->m.ld, (int)piece.rows, (int)piece.cols,
                           (int)array->m.type, 0}};
    struct operand tile = operand_at(piece, 0, 0, piece.rows, piece.cols, importing ? WRITE : READ);
    task_submit(mat_run(piece),
                &(struct task){.codelet = importing ? CODELET_LOAD : CODELET_SAVE,
                               .count = 1,
                               .operand = {tile},
                               .p = power_of_two(importing ? -array->exponent : array->exponent),
                               .host = host});
}

/* Moves one rank's share of the window at (i, j), through a tile of that rank's. */
static void copy_share(mat piece, const struct array *array, struct layout from, int64_t i,
                       int64_t j, bool importing)
{
    struct run *run = mat_run(piece);
    int64_t top = dealt_count(from.rows, from.rows.mine, i);
    int64_t left = dealt_count(from.cols, from.cols.mine, j);
    int64_t rows = dealt_count(from.rows, from.rows.mine, i + piece.rows) - top;
    int64_t cols = dealt_count(from.cols, from.cols.mine, j + piece.cols) - left;
    if (rows == 0 || cols == 0)
        return;
    int rank = layout_rank(&from, from.rows.mine, from.cols.mine);
    mat share =
        mat_new_tile_on(run, mat_type(piece), rows, cols, importing ? rank : owner_of(piece));
    struct task deal = {.codelet = CODELET_DEAL,
                        .count = 2,
                        .p = {.row = i, .col = j, .extra = !importing},
                        .layout = from};
    deal.operand[importing] = operand_at(share, 0, 0, rows, cols, importing ? READ : WRITE);
    deal.operand[!importing] =
        operand_at(piece, 0, 0, piece.rows, piece.cols, importing ? UPDATE : READ);
    if (importing) {
        copy_local(share, array, top, left, true);
        task_submit(run, &deal);
    } else {
        task_submit(run, &deal);
        mat_replace(&share, brought_to(rank, share));
        copy_local(share, array, top, left, false);
    }
    mat_free(share);
}

static void copy_piece(mat piece, const struct array *array, int64_t i, int64_t j, bool importing)
{
    struct layout from = array->layout;
    if (from.rows.processes * from.cols.processes == 1) {
        copy_local(piece, array, i, j, importing);
        return;
    }
    for (from.cols.mine = 0; from.cols.mine < from.cols.processes; from.cols.mine++)
        for (from.rows.mine = 0; from.rows.mine < from.rows.processes; from.rows.mine++)
            copy_share(piece, array, from, i, j, importing);
    drop_copies(piece);
}

static void copy_all(mat a, const struct array *array, bool importing)
{
    for (int64_t j = 0, cols; j < a.cols; j += cols) {
        cols = columns_in_tile(a, j);
        if (!importing) /* tasks that only read a tile can share it */
            cols = least(cols, divide_up(SAVED_IN_TASK, most(1, rows_in_tile(a, 0))));
        for (int64_t i = 0, rows; i < a.rows; i += rows) {
            rows = rows_in_tile(a, i);
            if (!importing || !is_mirrored(a, i, j))
                copy_piece(mat_block(a, i, j, rows, cols), array, i, j, importing);
        }
    }
}

/* Smaller blocks than tiles could leave every tile on one rank. */
static void place_as_dealt(mat a, const struct layout *layout)
{
    if ((layout->rows.processes > 1 && layout->rows.block < rows_in_tile(a, 0)) ||
        (layout->cols.processes > 1 && layout->cols.block < columns_in_tile(a, 0)))
        return;
    for (int64_t j = 0; j < a.cols; j += columns_in_tile(a, j)) {
        for (int64_t i = 0; i < a.rows; i += rows_in_tile(a, i)) {
            int64_t row = dealt_process(layout->rows, i + rows_in_tile(a, i) / 2),
                    col = dealt_process(layout->cols, j + columns_in_tile(a, j) / 2);
            if (!is_mirrored(a, i, j))
                place_on(layout_rank(layout, row, col), mat_block(a, i, j, 1, 1));
        }
    }
}

static mat import(struct run *run, const struct array *array, qeig_type type, bool stays)
{
    if (!array->present)
        return (mat){0};
    enum stage before = run_stage(run, STAGE_IMPORT);
    mat a = array->uplo ? mat_new_hermitian(run, type, array->m.rows)
                        : mat_new(run, type, array->m.rows, array->m.cols);
    mat as_given = array->uplo == 'U' ? adjoint(a) : a;
    if (stays && rank_count(run) > 1)
        place_as_dealt(as_given, &array->layout);
    copy_all(as_given, array, true);
    if (array->uplo)
        mirror_diagonal_tiles(a);
    run_stage(run, before);
    return a;
}

mat mat_import(struct run *run, const struct array *array, qeig_type type)
{
    return import(run, array, type, false);
}

mat mat_import_to_read(struct run *run, const struct array *array, qeig_type type)
{
    return import(run, array, type, true);
}

void mat_export(mat a, const struct array *array)
{
    if (!array->present)
        return;
    run_stage(mat_run(a), STAGE_EXPORT);
    run_commit(mat_run(a));
    copy_all(a, array, false);
}
