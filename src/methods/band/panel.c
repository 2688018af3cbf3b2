/* The chain between two passes. The rows of tiles factor their parts of the panel side by side, so
 * only steps on b x b matrices are serial. TSQR: Demmel, Grigori, Hoemmen and Langou, SIAM J. Sci.
 * Comput. 34 (2012). */
#include "methods/band/reduction.h"

mat along_the_rows(const struct reduction *r, int64_t rows, int64_t cols, int64_t tile_cols)
{
    return dealt(IN_TURN, mat_new_tiled(r->run, mat_type(r->a), rows, cols, rows, tile_cols));
}

void make_panel_tiles(struct reduction *r, int64_t band_columns)
{
    qeig_type type = mat_type(r->a);
    int64_t n = r->n, b = r->shapes.width, edge = r->shapes.edge, squares = SQUARES * b;
    r->thin = along_the_rows(r, 3 * b, n, edge);
    r->bases = along_the_rows(r, b, n, edge);
    r->summaries = along_the_rows(r, b, r->tiles * squares, squares);
    r->factors = mat_new_tile(r->run, type, b, (FACTOR_STACK + r->tiles) * b);
    r->band = mat_new_tile(r->run, as_double(type), b + 1, band_columns);
    r->notes = mat_new_tile(r->run, QEIG_DOUBLE, NOTE_COUNT, divide_up(band_columns, b) + 1);
    r->lists = run_alloc(r->run, 2 * r->tiles + 1, sizeof(mat));
    r->q = (struct basis){.blocks = run_alloc(r->run, divide_up(band_columns, r->shapes.reflectors),
                                              sizeof(struct block_reflector)),
                          .type = type};
}

void free_panel_tiles(const struct reduction *r)
{
    const mat all[] = {r->thin, r->bases, r->summaries, r->factors};
    for (size_t k = 0; k < sizeof all / sizeof *all; k++)
        mat_free(all[k]);
    run_free(r->lists);
}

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
        submit_strip(r->strips[i], columns);
    }
    if (r->delay.panels > 0)
        correct_strips(r, k);
}

/* The same from the strip of tile i, if there are strips. */
static mat columns_in(const struct reduction *r, int64_t k, int64_t i, struct span rows)
{
    int64_t skipped = rows.first - span_of(r, k - 1, i).first;
    return r->strips ? mat_rows(r->strips[i], skipped, rows.count) : next_columns(r, k, rows);
}

static struct views list_summaries(const struct reduction *r, int64_t first)
{
    struct views list = {.at = r->lists};
    for (int64_t i = first; i < r->tiles; i++)
        list.at[list.count++] = summary_of(r, i);
    return list;
}

/* The columns of the band that the panel before reflector k completes. */
static struct span band_span(const struct reduction *r, int64_t k)
{
    int64_t first = most(0, k - r->lag) * r->shapes.width;
    return (struct span){first, least(r->shapes.width, r->band.cols - first)};
}

static void complete_corner(const struct reduction *r, int64_t k)
{
    int64_t first = first_tile(r, k - 1);
    if (r->strips)
        cut_strips(r, k);
    submit_corner(r->corner, spanned(r->band, band_span(r, k)), r->factors,
                  columns_in(r, k, first, band_span(r, k)), list_summaries(r, first),
                  row_of_v(r, k - 1));
}

void factor_panel(const struct reduction *r, int64_t k)
{
    uint64_t key = run_key(r->run);
    if (k > 0)
        complete_corner(r, k);
    for (int64_t i = first_tile(r, k); i < r->tiles; i++) {
        struct span rows = span_of(r, k, i);
        mat basis = spanned(r->bases, rows), summary = summary_of(r, i);
        if (k == 0)
            submit_random_panel(basis, summary, rows.first, key);
        else
            submit_panel(basis, summary, spanned(r->thin, rows), r->corner,
                         columns_in(r, k, i, rows), row_of_v(r, k - 1));
    }
}

/* Ranks take the blocks in turn. */
static void open_block(struct reduction *r, int64_t k)
{
    int64_t b = r->shapes.width, rows = r->n - k * b,
            cols = least(r->shapes.reflectors, (divide_up(r->band.cols, b) - k) * b);
    int owner = rank_in_turn(r->run, r->q.count);
    r->q.blocks[r->q.count++] =
        (struct block_reflector){.v = mat_new_tile_on(r->run, mat_type(r->a), rows, cols, owner),
                                 .t = mat_new_tile_on(r->run, mat_type(r->a), cols, cols, owner)};
}

static void keep_reflector(struct reduction *r, int64_t k, struct views v)
{
    int64_t b = r->shapes.width, rows = r->n - k * b,
            at = (k - r->first) * b % r->shapes.reflectors;
    if (at == 0)
        open_block(r, k);
    struct block_reflector block = r->q.blocks[r->q.count - 1];
    submit_keep(mat_block(block.v, at, at, rows, b), mat_block(block.t, at, at, b, b), r->factors,
                v);
}

void reconstruct_reflector(struct reduction *r, int64_t k)
{
    int64_t first = first_tile(r, k), b = r->shapes.width;
    struct reconstruction_arguments panel = {
        .negligible = r->negligible, .norm = r->norm, .rows = r->n - k * b, .random = k < r->lag};
    submit_reconstruct(mat_columns(r->notes, most(0, k - r->lag), 2),
                       spanned(r->band, band_span(r, k)), r->factors, list_summaries(r, first),
                       panel);
    struct views v = {.at = r->lists};
    for (int64_t i = first; i < r->tiles; i++) {
        struct span rows = span_of(r, k, i);
        v.at[v.count] = spanned(mat_rows(r->thin, row_of_v(r, k), b), rows);
        submit_form_v(v.at[v.count++], spanned(r->bases, rows), r->factors, summary_of(r, i),
                      (int)(i - first));
    }
    if (v.count > 0)
        keep_reflector(r, k, v);
}

void close_block(struct reduction *r, int64_t k, bool last)
{
    if (!last && (k + 1 - r->first) * r->shapes.width % r->shapes.reflectors != 0)
        return;
    struct block_reflector *block = &r->q.blocks[r->q.count - 1];
    int64_t cols = (k + 1) * r->shapes.width - (r->n - block->v.rows);
    *block = (struct block_reflector){mat_columns(block->v, 0, cols),
                                      mat_block(block->t, 0, 0, cols, cols)};
    run_stage(r->run, STAGE_BACK);
    submit_join(block->t, block->v, r->shapes.width);
    run_stage(r->run, STAGE_REDUCE);
}

double find_pieces(const struct reduction *r, int64_t spacing, struct band *b)
{
    int64_t step = spacing * r->shapes.width, panels = divide_up(b->order, step);
    double *notes = mat_read(mat_columns(r->notes, 1, panels)), norm = 0;
    b->starts = run_alloc(r->run, panels + 1, sizeof *b->starts);
    for (int64_t k = 0; k < panels; k++) {
        norm = fmax(norm, notes[k * NOTE_COUNT + NOTE_NORM]);
        if (notes[k * NOTE_COUNT + NOTE_CUT] != 0 || k + 1 == panels)
            b->starts[++b->pieces] = least((k + 1) * step, b->order);
    }
    run_free(notes);
    return norm;
}
