/* Step 1. Reflector 0 is random, so that no pattern of zeros reaches the trials' pivots, and
 * reflector k clears the columns before k b. Each panel looks ahead: it is factored before the rest
 * of the matrix has had the last update, so one pass does that update and the next product.
 * Band reduction: Bischof, Lang and Sun, ACM Trans. Math. Softw. 26 (2000). */
#include "methods/band/reduce.h"

#include <math.h>

#include "methods/band/reduction.h"
#include "numerics/density.h"
#include "numerics/norm.h"

/* Joins the newest block, which ends before reflector `end`. */
static void close_block(struct reduction *r, int64_t end)
{
    struct block_reflector *block = &r->q.blocks[r->q.count - 1];
    int64_t cols = end * r->shapes.width - (r->n - block->v.rows);
    *block = (struct block_reflector){mat_columns(block->v, 0, cols),
                                      mat_block(block->t, 0, 0, cols, cols)};
    run_stage(r->run, STAGE_BACK);
    submit_join(block->t, block->v, r->shapes.width);
    run_stage(r->run, STAGE_REDUCE);
}

/* Is what is left a multiple of I? It can only be after a cut, and then it is also up to date. */
static bool rest_is_flat(const struct reduction *r, int64_t k, double *flat)
{
    double *note = mat_read(mat_columns(r->notes, k, 1));
    double limit = r->flatness * fmax(r->norm, note[NOTE_NORM]);
    bool cut = note[NOTE_CUT] != 0;
    run_free(note);
    if (!cut)
        return false;
    int64_t first = k * r->shapes.width;
    mat rest = mat_block(r->a, first, first, r->n - first, r->n - first);
    mirror_diagonal_tiles(rest);
    *flat = mat_trace(rest) / (double)rest.rows;
    struct expression departure = {{{1, .factors = {rest}}, {.coefficient = -*flat}}};
    return norm_against(as_map(&departure), INFINITY, FLATNESS_STEPS).value <= limit;
}

static bool is_time_to_look(int64_t k)
{
    return k > 1 && (k % PANELS_BETWEEN_LOOKS == 0 || (k & (k - 1)) == 0);
}

/* Returns the order of the part that needed reducing. */
static int64_t reduce_by_panels(struct reduction *r, double *flat)
{
    int64_t b = r->shapes.width, reflectors = divide_up(r->n, b);
    for (int64_t k = 0; k < reflectors; k++) {
        factor_panel(r, k);
        reconstruct_reflector(r, k);
        update_and_multiply(r, k);
        bool done = is_time_to_look(k) && rest_is_flat(r, k, flat);
        if (done || k + 1 == reflectors || (k + 1) * b % r->shapes.reflectors == 0)
            close_block(r, k + 1);
        if (done)
            return k * b;
    }
    factor_panel(r, reflectors);
    reconstruct_reflector(r, reflectors);
    return r->n;
}

static mat along_the_rows(const struct reduction *r, int64_t rows, int64_t cols, int64_t tile_cols)
{
    return dealt(IN_TURN, mat_new_tiled(r->run, mat_type(r->a), rows, cols, rows, tile_cols));
}

static void make_tiles(struct reduction *r)
{
    qeig_type type = mat_type(r->a);
    int64_t n = r->n, b = r->shapes.width, edge = r->shapes.edge, squares = SQUARES * b;
    r->products = dealt(
        SHRINKING, mat_new_tiled(r->run, type, r->tiles * b, 2 * r->tiles * edge, b, 2 * edge));
    r->thin = along_the_rows(r, 3 * b, n, edge);
    r->bases = along_the_rows(r, b, n, edge);
    r->summaries = along_the_rows(r, b, r->tiles * squares, squares);
    r->factors = dealt(ON_ONE_RANK, along_the_rows(r, b, r->tiles * squares, squares));
    r->corner = mat_new_tile(r->run, type, b, squares);
    r->band = mat_new_tile(r->run, as_double(type), b + 1, n);
    r->notes = mat_new_tile(r->run, QEIG_DOUBLE, NOTE_COUNT, divide_up(n, b) + 1);
}

static void make_tiles_for_other_memories(struct reduction *r)
{
    int64_t b = r->shapes.width, edge = r->shapes.edge;
    r->sums = mat_new_tiled(r->run, mat_type(r->a), rank_count(r->run) * b, r->n, b, edge);
    for (int rank = 0; rank < rank_count(r->run); rank++)
        for (int64_t i = 0; i < r->tiles; i++)
            place_on(rank, mat_block(r->sums, rank * b, i * edge, 1, 1));
    r->strips = run_alloc(r->run, r->tiles, sizeof *r->strips);
}

static struct reduction begin_reduction(const struct problem *p)
{
    struct run *run = mat_run(p->a);
    struct shapes shapes = shapes_for(run_settings(run), mat_type(p->a), p->a.rows);
    int64_t n = p->a.rows, tiles = divide_up(n, shapes.edge);
    struct reduction r = {
        .run = run,
        .shapes = shapes,
        .n = n,
        .tiles = tiles,
        .a = dealt(SHRINKING, mat_new_hermitian_tiled(run, mat_type(p->a), n, shapes.edge)),
        .q = {run_alloc(run, divide_up(n, shapes.reflectors), sizeof(struct block_reflector)), 0,
              mat_type(p->a)},
        .lists = run_alloc(run, 2 * tiles + rank_count(run), sizeof(mat)),
        .negligible = negligible_share(p),
        /* What is left has the rounding of every update so far. */
        .flatness = fmin(4 * negligible_share(p), p->delta / 10),
        .norm = p->norm};
    make_tiles(&r);
    if (rank_count(run) > 1 || run_settings(run)->devices)
        make_tiles_for_other_memories(&r);
    return r;
}

static void free_working_tiles(const struct reduction *r)
{
    const mat all[] = {r->a,         r->products, r->thin,   r->bases,
                       r->summaries, r->factors,  r->corner, r->sums};
    for (size_t k = 0; k < sizeof all / sizeof *all; k++)
        mat_free(all[k]);
    for (int64_t i = 0; r->strips && i < r->tiles; i++)
        mat_free(r->strips[i]);
    run_free(r->strips);
    run_free(r->lists);
}

/* Finds the pieces, and scales the band to a norm near 1. */
static void describe_band(const struct reduction *r, struct band *b)
{
    int64_t panels = divide_up(b->order, b->width);
    double *notes = mat_read(mat_columns(r->notes, 1, panels));
    double norm = notes[(panels - 1) * NOTE_COUNT + NOTE_NORM];
    b->starts = run_alloc(r->run, panels + 1, sizeof *b->starts);
    for (int64_t k = 0; k < panels; k++)
        if (notes[k * NOTE_COUNT + NOTE_CUT] != 0 || k + 1 == panels)
            b->starts[++b->pieces] = least((k + 1) * b->width, b->order);
    b->scale = band_scale_for(norm);
    b->entries = band_entries_new(r->run, mat_type(r->band), b->width, b->order);
    mat_add(b->scale, mat_columns(r->band, 0, b->order), 0, b->entries);
    run_free(notes);
}

struct band reduce_to_band(struct problem *p, struct basis *q)
{
    run_stage(mat_run(p->a), STAGE_REDUCE);
    struct reduction r = begin_reduction(p);
    mat_add(1, p->a, 0, r.a);
    mat_replace(&p->a, (mat){0});
    struct band b = {.n = r.n, .width = r.shapes.width, .centre = centre_spectrum(r.a)};
    r.norm = fmax(r.norm, fabs(b.centre));
    b.order = reduce_by_panels(&r, &b.flat);
    free_working_tiles(&r);
    describe_band(&r, &b);
    mat_free(r.band);
    mat_free(r.notes);
    *q = r.q;
    return b;
}
