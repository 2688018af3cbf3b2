/* The chain between two passes. The rows of tiles factor their parts of the panel side by side, so
 * only steps on b x b matrices are serial. */
#include "methods/band/reduction.h"

/* The columns that reflector k clears, in the given rows. */
static mat next_columns(const struct reduction *r, int64_t k, struct span rows)
{
    int64_t col = (k - 1) * r->shapes.width;
    return mat_block(r->a, rows.first, col, rows.count, least(r->shapes.width, r->n - col));
}

static void cut_strips(const struct reduction *r, int64_t k)
{
    for (int64_t i = first_tile(r, k - 1); i < r->tiles; i++) {
        mat columns = next_columns(r, k, span_of(r, k - 1, i));
        mat_replace(&r->strips[i],
                    mat_new_tile_beside(columns, mat_type(columns), columns.rows, columns.cols));
        task_submit(r->run, &(struct task){(enum codelet)ENTRY_add,
                                           2,
                                           {whole(r->strips[i], WRITE), whole(columns, READ)},
                                           .p.alpha.re = 1,
                                           .urgent = true});
    }
}

/* The same from the strip of tile i, if there are strips. */
static struct operand read_columns(const struct reduction *r, int64_t k, int64_t i,
                                   struct span rows)
{
    int64_t skipped = rows.first - span_of(r, k - 1, i).first;
    return whole(r->strips ? mat_rows(r->strips[i], skipped, rows.count) : next_columns(r, k, rows),
                 READ);
}

static int list_squares(const struct reduction *r, mat all, int64_t first, enum access access,
                        int count)
{
    for (int64_t i = first; i < r->tiles; i++)
        r->more[count++] = whole(squares_of(all, i), access);
    return count;
}

/* The columns of the band that the panel before reflector k completes. */
static struct span band_span(const struct reduction *r, int64_t k)
{
    int64_t first = most(0, k - 1) * r->shapes.width;
    return (struct span){first, least(r->shapes.width, r->n - first)};
}

static double cubed(int64_t b)
{
    return (double)(b * b * b);
}

static void submit_corner(const struct reduction *r, int64_t k)
{
    int64_t first = first_tile(r, k - 1);
    task_submit(r->run, &(struct task){CODELET_CORNER,
                                       4,
                                       {whole(r->corner, WRITE),
                                        whole(spanned(r->band, band_span(r, k)), UPDATE),
                                        whole(squares_of(r->turns, first), READ),
                                        read_columns(r, k, first, band_span(r, k))},
                                       .p.row = row_of_v(r, k - 1),
                                       .flops = 6 * cubed(r->shapes.width),
                                       r->more,
                                       list_squares(r, r->summaries, first, READ, 0)});
}

static void submit_panel(const struct reduction *r, int64_t k, int64_t i, uint64_t key)
{
    struct span rows = span_of(r, k, i);
    int64_t b = r->shapes.width;
    if (k)
        r->more[0] = read_columns(r, k, i, rows);
    task_submit(r->run,
                &(struct task){CODELET_PANEL,
                               k ? 4 : 2,
                               {whole(spanned(r->bases, rows), WRITE),
                                whole(squares_of(r->summaries, i), WRITE),
                                whole(spanned(r->thin, rows), UPDATE), whole(r->corner, READ)},
                               {.row = row_of_v(r, k + 1), .col = rows.first, .key = key},
                               .flops = (k ? 8.0 : 2.0) * (double)(rows.count * b * b),
                               r->more,
                               k > 0});
}

static void submit_reflector(const struct reduction *r, int64_t k)
{
    int64_t first = first_tile(r, k), b = r->shapes.width;
    int count =
        list_squares(r, r->turns, first, WRITE, list_squares(r, r->summaries, first, READ, 0));
    task_submit(
        r->run,
        &(struct task){
            CODELET_REFLECTOR,
            2,
            {whole(mat_columns(r->notes, most(0, k - 1), 2), UPDATE),
             whole(spanned(r->band, band_span(r, k)), UPDATE)},
            {.alpha.re = r->negligible, .beta = r->norm, .col = k == 0, .extra = r->n - k * b},
            .flops = (10 + 3 * count) * cubed(b) * flop_weight(mat_type(r->a)),
            r->more,
            count});
}

static mat v_of(const struct reduction *r, int64_t k, int64_t i)
{
    return spanned(mat_rows(r->thin, row_of_v(r, k), r->shapes.width), span_of(r, k, i));
}

static void submit_turn(const struct reduction *r, int64_t k, int64_t i)
{
    mat v = v_of(r, k, i);
    task_submit(r->run,
                &(struct task){CODELET_TURN,
                               3,
                               {whole(v, UPDATE), whole(spanned(r->bases, span_of(r, k, i)), READ),
                                whole(squares_of(r->turns, i), READ)},
                               .p.extra = i == first_tile(r, k),
                               .flops = 2 * (double)(v.rows * v.rows * v.cols)});
}

/* Ranks take the blocks in turn. */
static void open_block(struct reduction *r, int64_t rows)
{
    int64_t b = r->shapes.width, cols = least(r->shapes.reflectors, divide_up(rows, b) * b);
    int owner = task_tile_owner(r->run, IN_TURN, 0, r->q.count, 0);
    r->q.blocks[r->q.count++] =
        (struct block_reflector){mat_new_tile_on(r->run, mat_type(r->a), rows, cols, owner),
                                 mat_new_tile_on(r->run, mat_type(r->a), cols, cols, owner)};
}

static void keep_reflector(struct reduction *r, int64_t k)
{
    int64_t b = r->shapes.width, rows = r->n - k * b, at = k * b % r->shapes.reflectors;
    int count = 0;
    if (at == 0)
        open_block(r, rows);
    struct block_reflector block = r->q.blocks[r->q.count - 1];
    for (int64_t i = first_tile(r, k); i < r->tiles; i++)
        r->more[count++] = whole(v_of(r, k, i), READ);
    task_submit(r->run, &(struct task){CODELET_KEEP,
                                       3,
                                       {whole(mat_block(block.v, at, at, rows, b), UPDATE),
                                        whole(mat_block(block.t, at, at, b, b), UPDATE),
                                        whole(squares_of(r->turns, first_tile(r, k)), READ)},
                                       .more = r->more,
                                       count});
}

void find_reflector(struct reduction *r, int64_t k)
{
    uint64_t key = run_key(r->run);
    if (k && r->strips)
        cut_strips(r, k);
    if (k)
        submit_corner(r, k);
    for (int64_t i = first_tile(r, k); i < r->tiles; i++)
        submit_panel(r, k, i, key);
    submit_reflector(r, k);
    for (int64_t i = first_tile(r, k); i < r->tiles; i++)
        submit_turn(r, k, i);
    if (first_tile(r, k) < r->tiles)
        keep_reflector(r, k);
}
