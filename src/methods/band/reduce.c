/* Step 1. Reflector 0 is random, so that no pattern of zeros reaches the trials' pivots, and
 * reflector k clears the columns before k b. Each panel looks ahead: it is factored before the rest
 * of the matrix has had the last update, so one pass does that update and the next product.
 * Band reduction: Bischof, Lang and Sun, ACM Trans. Math. Softw. 26 (2000). */
#include "methods/band/reduce.h"

#include <math.h>

#include "methods/band/reduction.h"
#include "numerics/norm.h"

/* Is what is left a multiple of I? It can only be after a cut, whose reflector changes nothing. */
static bool rest_is_flat(struct reduction *r, int64_t k, double *flat)
{
    double *note = mat_read(mat_columns(r->notes, k, 1));
    double limit = r->flatness * fmax(r->norm, note[NOTE_NORM]);
    bool cut = note[NOTE_CUT] != 0;
    run_free(note);
    if (!cut)
        return false;
    apply_held_updates(r, k);
    int64_t first = k * r->shapes.width;
    mat rest = mat_block(r->a, first, first, r->n - first, r->n - first);
    mirror_diagonal_tiles(rest);
    *flat = mat_trace(rest) / (double)rest.rows;
    struct expression departure = {{{1, .factors = {rest}}, {.coefficient = -*flat}}};
    return norm_against(as_map(&departure), INFINITY, FLATNESS_STEPS).value <= limit;
}

/* So that at most an eighth of the panels come after the rank has run out. */
static bool is_time_to_look(int64_t k)
{
    return k > 1 && k % clamp(k / 8, 1, PANELS_BETWEEN_LOOKS) == 0;
}

/* A's delayed update goes beside the chain of the panel after it. */
static void take_panel(struct reduction *r, int64_t k)
{
    factor_panel(r, k);
    if (r->delay.panels == r->shapes.delayed_panels)
        apply_held_updates(r, k);
    reconstruct_reflector(r, k);
    if (is_delayed(r) && k > 0)
        hold_update(r, k);
    update_and_multiply(r, k);
}

/* Returns the order of the part that needed reducing. */
static int64_t reduce_by_panels(struct reduction *r, double *flat)
{
    int64_t b = r->shapes.width, reflectors = divide_up(r->n, b);
    for (int64_t k = 0; k < reflectors; k++) {
        take_panel(r, k);
        bool done = is_time_to_look(k) && rest_is_flat(r, k, flat);
        close_block(r, k, done || k + 1 == reflectors);
        if (done)
            return k * b;
    }
    factor_panel(r, reflectors);
    reconstruct_reflector(r, reflectors);
    return r->n;
}

static void make_tiles(struct reduction *r)
{
    qeig_type type = mat_type(r->a);
    int64_t b = r->shapes.width, edge = r->shapes.edge;
    r->products = dealt(
        SHRINKING, mat_new_tiled(r->run, type, r->tiles * b, 2 * r->tiles * edge, b, 2 * edge));
    r->corner = mat_new_tile(r->run, type, b, SQUARES * b);
    make_panel_tiles(r, r->n);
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
        .lag = 1,
        .negligible = negligible_share(p),
        /* What is left has the rounding of every update so far. */
        .flatness = fmin(4 * negligible_share(p), p->delta / 10),
        .norm = p->norm};
    make_tiles(&r);
    if (rank_count(run) > 1 || run_settings(run)->devices)
        make_tiles_for_other_memories(&r);
    if (is_delayed(&r))
        make_delay_tiles(&r);
    return r;
}

static void free_working_tiles(const struct reduction *r)
{
    const mat all[] = {r->a, r->products, r->corner, r->sums};
    for (size_t k = 0; k < sizeof all / sizeof *all; k++)
        mat_free(all[k]);
    for (int64_t i = 0; r->strips && i < r->tiles; i++)
        mat_free(r->strips[i]);
    run_free(r->strips);
    free_panel_tiles(r);
    free_delay_tiles(r);
}

static void describe_band(const struct reduction *r, struct band *b)
{
    b->scale = band_scale_for(find_pieces(r, 1, b));
    b->entries = band_entries_new(r->run, mat_type(r->band), b->width, b->order);
    mat_add(b->scale, mat_columns(r->band, 0, b->order), 0, b->entries);
}

/* A spectrum far from 0 is moved there. Moving any other would blur its small values. */
static double take_out_offset(mat a)
{
    double centre = mat_trace(a) / (double)a.rows;
    if (2 * fabs(centre) * sqrt((double)a.rows) < mat_frobenius(a))
        return 0;
    mat_shift(a, -centre);
    return centre;
}

struct band reduce_to_band(struct problem *p, struct basis *q)
{
    run_stage(mat_run(p->a), STAGE_REDUCE);
    struct reduction r = begin_reduction(p);
    mat_add(1, p->a, 0, r.a);
    mat_replace(&p->a, (mat){0});
    struct band b = {.n = r.n, .width = r.shapes.width, .centre = take_out_offset(r.a)};
    r.norm = fmax(r.norm, fabs(b.centre));
    b.order = reduce_by_panels(&r, &b.flat);
    free_working_tiles(&r);
    describe_band(&r, &b);
    mat_free(r.band);
    mat_free(r.notes);
    *q = r.q;
    return b;
}
