/* Step 1. Reflector 0 is random, so that no pattern of zeros reaches the trials' pivots, and
 * reflector k clears the columns before k b. Each panel looks ahead: it is factored before the rest
 * of the matrix has had the last update, so one pass does that update and the next product. */
#include "methods/band/reduce.h"

#include <math.h>

#include "codelets/band.h"
#include "methods/band/shapes.h"
#include "numerics/density.h"
#include "numerics/norm.h"
#include "tile/store.h"

enum { PANELS_BETWEEN_LOOKS = 8, FLATNESS_STEPS = 3 };

struct reduction {
    struct run *run;
    struct shapes shapes;
    int64_t n, tiles;
    mat a, thin, products, x, band, notes; /* as codelets/band.h describes them */
    struct basis q;
    struct operand *more;
    double negligible, flatness, norm; /* the first two are relative to the last */
};

/* The rows of tile i that reflector k acts on. */
struct span {
    int64_t first, count;
};

static struct span span_of(const struct reduction *r, int64_t k, int64_t i)
{
    int64_t first = most(k * r->shapes.width, i * r->shapes.edge);
    return (struct span){first, least(r->n, (i + 1) * r->shapes.edge) - first};
}

static int64_t first_tile(const struct reduction *r, int64_t k)
{
    return k * r->shapes.width / r->shapes.edge;
}

static int64_t row_of_v(const struct reduction *r, int64_t k)
{
    return k % 2 ? 2 * r->shapes.width : 0;
}

static mat products_of(const struct reduction *r, int64_t i, int64_t j, int64_t first,
                       int64_t count)
{
    return mat_block(r->products, i * r->shapes.width, 2 * j * r->shapes.edge + first,
                     r->shapes.width, count);
}

static mat x_of(const struct reduction *r, int64_t k, int64_t i)
{
    return mat_block(r->x, i * r->shapes.width, 0, r->shapes.width,
                     span_of(r, k, i).count + r->shapes.width);
}

static void submit_pass(const struct reduction *r, int64_t k, int64_t i, int64_t j)
{
    struct span rows = span_of(r, k, i), cols = span_of(r, k, j);
    int flags = PASS_MULTIPLIES | (k ? PASS_UPDATES : 0) | (i == j ? PASS_DIAGONAL : 0) |
                (row_of_v(r, k) ? 0 : PASS_NEW_FIRST);
    double flops =
        (k ? 8.0 : 4.0) / (1 + (i == j)) * (double)(rows.count * cols.count * r->shapes.width);
    task_submit(r->run,
                &(struct task){
                    CODELET_PASS,
                    4,
                    {whole(products_of(r, i, j, 0, cols.count + (i == j ? 0 : rows.count)), WRITE),
                     operand_at(r->a, rows.first, cols.first, rows.count, cols.count, UPDATE),
                     whole(mat_columns(r->thin, rows.first, rows.count), READ),
                     whole(mat_columns(r->thin, cols.first, cols.count), READ)},
                    .p.extra = flags,
                    .flops = flops});
}

static void submit_sum(const struct reduction *r, int64_t k, int64_t i)
{
    struct span rows = span_of(r, k, i);
    int64_t b = r->shapes.width;
    int count = 0;
    for (int64_t j = first_tile(r, k); j < r->tiles; j++)
        r->more[count++] = whole(j < i ? products_of(r, i, j, span_of(r, k, j).count, rows.count)
                                       : products_of(r, j, i, 0, rows.count),
                                 READ);
    task_submit(r->run, &(struct task){
                            CODELET_SUM,
                            3,
                            {whole(x_of(r, k, i), WRITE),
                             operand_at(r->thin, row_of_v(r, k), rows.first, b, rows.count, READ),
                             operand_at(r->thin, 0, r->n, b, b, READ)},
                            .flops = 4 * (double)(rows.count * b * b),
                            r->more,
                            count});
}

/* The last update, and X = A V T for reflector k. The cheap tiles come last, to even the end out.
 */
static void multiply_by_reflector(const struct reduction *r, int64_t k)
{
    int64_t first = first_tile(r, k);
    for (int64_t j = r->tiles - 1; j >= first; j--)
        for (int64_t i = j + 1; i < r->tiles; i++)
            submit_pass(r, k, i, j);
    for (int64_t i = r->tiles - 1; i >= first; i--)
        submit_pass(r, k, i, i);
    for (int64_t i = first; i < r->tiles; i++)
        submit_sum(r, k, i);
}

/* V and T of reflector k, in the block that they open or join. Past the last, empty views. */
static struct block_reflector place_for(struct reduction *r, int64_t k)
{
    int64_t b = r->shapes.width, rows = r->n - k * b, at = k * b % r->shapes.reflectors;
    if (rows > 0 && at == 0) {
        int64_t cols = least(r->shapes.reflectors, divide_up(rows, b) * b);
        r->q.blocks[r->q.count++] =
            (struct block_reflector){mat_new_tile(r->run, mat_type(r->a), rows, cols),
                                     mat_new_tile(r->run, mat_type(r->a), cols, cols)};
    }
    struct block_reflector block = r->q.blocks[r->q.count - 1];
    if (rows <= 0)
        return (struct block_reflector){mat_block(block.v, 0, 0, 0, 0),
                                        mat_block(block.t, 0, 0, 0, 0)};
    return (struct block_reflector){mat_block(block.v, at, at, rows, b),
                                    mat_block(block.t, at, at, b, b)};
}

static void submit_panel(struct reduction *r, int64_t k)
{
    int64_t b = r->shapes.width, last = most(0, k - 1), col = last * b, cols = least(b, r->n - col);
    struct block_reflector place = place_for(r, k);
    int count = 0;
    r->more[count++] = whole(mat_columns(r->notes, last, 2), UPDATE);
    for (int64_t i = first_tile(r, last); k && i < r->tiles; i++)
        r->more[count++] = whole(x_of(r, last, i), READ);
    for (int64_t i = first_tile(r, last); k && i < r->tiles; i++)
        r->more[count++] =
            operand_at(r->a, span_of(r, last, i).first, col, span_of(r, last, i).count, cols, READ);
    task_submit(r->run, &(struct task){CODELET_PANEL,
                                       4,
                                       {whole(mat_columns(r->thin, col, r->n - col + b), UPDATE),
                                        whole(place.v, UPDATE), whole(place.t, UPDATE),
                                        whole(mat_columns(r->band, col, cols), UPDATE)},
                                       {.alpha.re = r->negligible,
                                        .beta = r->norm,
                                        .row = row_of_v(r, k),
                                        .key = run_key(r->run)},
                                       .flops = (k ? 9.0 : 3.0) * (double)((r->n - col) * b * b),
                                       r->more,
                                       count});
}

/* Joins the newest block, which ends before reflector `end`. */
static void close_block(struct reduction *r, int64_t end)
{
    struct block_reflector *block = &r->q.blocks[r->q.count - 1];
    int64_t cols = end * r->shapes.width - (r->n - block->v.rows);
    *block = (struct block_reflector){mat_columns(block->v, 0, cols),
                                      mat_block(block->t, 0, 0, cols, cols)};
    run_stage(r->run, STAGE_BACK);
    task_submit(r->run, &(struct task){CODELET_JOIN,
                                       2,
                                       {whole(block->t, UPDATE), whole(block->v, READ)},
                                       .p.extra = r->shapes.width,
                                       .flops = (double)(block->v.rows * cols * cols)});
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
    struct expression departure = {{{1, {rest}}, {.coefficient = -*flat}}};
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
        submit_panel(r, k);
        multiply_by_reflector(r, k);
        bool done = is_time_to_look(k) && rest_is_flat(r, k, flat);
        if (done || k + 1 == reflectors || (k + 1) * b % r->shapes.reflectors == 0)
            close_block(r, k + 1);
        if (done)
            return k * b;
    }
    submit_panel(r, reflectors);
    return r->n;
}

static struct reduction begin_reduction(const struct problem *p)
{
    struct run *run = mat_run(p->a);
    qeig_type type = mat_type(p->a);
    struct shapes shapes = shapes_for(run_settings(run), type, p->a.rows);
    int64_t n = p->a.rows, b = shapes.width, edge = shapes.edge, tiles = divide_up(n, edge);
    return (struct reduction){
        run,
        shapes,
        n,
        tiles,
        mat_new_hermitian_tiled(run, type, n, edge),
        mat_new_tile(run, type, 3 * b, n + b),
        mat_new_tiled(run, type, tiles * b, 2 * tiles * edge, b, 2 * edge),
        mat_new_tiled(run, type, tiles * b, edge + b, b, edge + b),
        mat_new_tile(run, as_double(type), b + 1, n),
        mat_new_tile(run, QEIG_DOUBLE, NOTE_COUNT, divide_up(n, b) + 1),
        {run_alloc(run, divide_up(n, shapes.reflectors), sizeof(struct block_reflector)), 0},
        run_alloc(run, 2 * tiles + 1, sizeof(struct operand)),
        negligible_share(p),
        /* What is left has the rounding of every update so far. */
        fmin(4 * negligible_share(p), p->delta / 10),
        p->norm};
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
    b->scale = norm > 0 ? ldexp(1, -ilogb(norm)) : 1;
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
    mat_free(r.a);
    mat_free(r.thin);
    mat_free(r.products);
    mat_free(r.x);
    describe_band(&r, &b);
    mat_free(r.band);
    mat_free(r.notes);
    run_free(r.more);
    *q = r.q;
    return b;
}
