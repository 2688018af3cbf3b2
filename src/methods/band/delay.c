/* A device wants products with a long inner side, so A gets the updates of several panels at once.
 * With the held pairs in P = [V W ...], and S = [W V ...], the true matrix is A - P S^H. Until then
 * only its next columns and its product with the new V are corrected.
 * Double blocking: Wang and others, PPoPP 2025. */
#include "methods/band/reduction.h"

void make_delay_tiles(struct reduction *r)
{
    int64_t b = r->shapes.width, rows = 2 * b * r->shapes.delayed_panels;
    r->delay = (struct delay){.held = along_the_rows(r, 2 * rows, r->n, r->shapes.edge),
                              .corrections = along_the_rows(r, b, r->n, r->shapes.edge),
                              .overlaps = along_the_rows(r, b, r->tiles * rows, rows),
                              .overlap = mat_new_tile(r->run, mat_type(r->a), b, rows)};
}

void free_delay_tiles(const struct reduction *r)
{
    mat_free(r->delay.held);
    mat_free(r->delay.corrections);
    mat_free(r->delay.overlaps);
    mat_free(r->delay.overlap);
}

static int64_t held_rows(const struct reduction *r)
{
    return 2 * r->shapes.width * r->delay.panels;
}

/* The adjoints of these rows of P and of S. */
static mat pairs_in(const struct reduction *r, struct span rows)
{
    return spanned(mat_rows(r->delay.held, 0, held_rows(r)), rows);
}

static mat swapped_in(const struct reduction *r, struct span rows)
{
    return spanned(mat_rows(r->delay.held, r->delay.held.rows / 2, held_rows(r)), rows);
}

void hold_update(struct reduction *r, int64_t k)
{
    struct delay *d = &r->delay;
    struct views overlaps = {.at = r->lists};
    d->panels++;
    for (int64_t i = first_tile(r, k); i < r->tiles; i++) {
        struct span rows = span_of(r, k, i);
        mat overlap = mat_columns(d->overlaps, i * d->overlap.cols, held_rows(r));
        submit_hold(spanned(d->held, rows), overlap, spanned(r->thin, rows), row_of_v(r, k));
        overlaps.at[overlaps.count++] = overlap;
    }
    submit_add_up(mat_columns(d->overlap, 0, held_rows(r)), overlaps);
}

/* -(V^H S) P^H */
mat correct_product(const struct reduction *r, int64_t k, int64_t i)
{
    struct span rows = span_of(r, k, i);
    mat correction = spanned(r->delay.corrections, rows);
    multiply_tiles(-1, mat_columns(r->delay.overlap, 0, held_rows(r)), pairs_in(r, rows), 0,
                   correction);
    return correction;
}

void correct_strips(const struct reduction *r, int64_t k)
{
    int64_t first = first_tile(r, k - 1);
    mat top = swapped_in(r, (struct span){(k - 1) * r->shapes.width, r->strips[first].cols});
    mat cut = mat_new_tile_beside(top, mat_type(top), top.rows, top.cols);
    submit_strip(cut, top);
    for (int64_t i = first; i < r->tiles; i++) {
        mat pairs = pairs_in(r, span_of(r, k - 1, i));
        mat_replace(&r->strips[i], brought_to(owner_of(pairs), r->strips[i]));
        multiply_tiles(-1, adjoint(pairs), cut, 1, r->strips[i]);
    }
    mat_free(cut);
}

void apply_held_updates(struct reduction *r, int64_t k)
{
    struct span rest = {k * r->shapes.width, r->n - k * r->shapes.width};
    if (r->delay.panels > 0)
        mat_multiply(-1, adjoint(pairs_in(r, rest)), swapped_in(r, rest), 1,
                     mat_block(r->a, rest.first, rest.first, rest.count, rest.count));
    r->delay.panels = 0;
}
