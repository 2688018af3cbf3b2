/* The sides take turns: a reflector from the left clears b columns, and one from the right b rows.
 * With Y = A^H U T and X = (A - U Y^H) V S, a round takes U Y^H + X V^H from A. Each panel looks
 * ahead, so one pass does that update and the next product from the left, and a second only reads
 * A. Grosser and Lang, Parallel Comput. 25 (1999). */
#include "methods/band/two_sides.h"

#include "methods/band/reduction.h"

struct sides {
    struct reduction left,
        right;             /* `a` is the matrix for the first, and its adjoint for the second */
    mat products, overlap; /* the second is V^H Y */
    mat *list;
};

static struct reduction begin_side(mat a, struct shapes shapes, int64_t first)
{
    struct reduction r = {.run = mat_run(a),
                          .shapes = shapes,
                          .n = a.rows,
                          .tiles = divide_up(a.rows, shapes.edge),
                          .first = first,
                          .lag = first,
                          .a = a};
    make_panel_tiles(&r, least(a.rows, a.cols));
    return r;
}

/* Frees A. */
static struct sides begin_sides(mat a, int64_t width)
{
    struct run *run = mat_run(a);
    struct shapes shapes[2];
    shapes_for_sides(run_settings(run), a, width, shapes);
    mat tiled = mat_new_tiled(run, mat_type(a), a.rows, a.cols, shapes[0].edge, shapes[1].edge);
    run_stage(run, STAGE_REDUCE);
    mat_add(1, a, 0, tiled);
    mat_free(a);
    struct sides s = {begin_side(tiled, shapes[0], 0), begin_side(adjoint(tiled), shapes[1], 1),
                      .overlap = mat_new_tile(run, mat_type(tiled), width, width)};
    int64_t longer = most(shapes[0].edge, shapes[1].edge);
    s.products = mat_new_tiled(run, mat_type(tiled), s.left.tiles * width, s.right.tiles * longer,
                               width, longer);
    s.list = run_alloc(run, TURN_PRODUCTS + most(s.left.tiles, s.right.tiles), sizeof(mat));
    return s;
}

static void end_sides(const struct sides *s)
{
    const mat all[] = {s->left.a,     s->products,   s->overlap,    s->left.band,
                       s->left.notes, s->right.band, s->right.notes};
    for (size_t k = 0; k < sizeof all / sizeof *all; k++)
        mat_free(all[k]);
    free_panel_tiles(&s->left);
    free_panel_tiles(&s->right);
    run_free(s->list);
}

static mat products_of(const struct sides *s, int64_t i, int64_t j, int64_t count)
{
    int64_t b = s->left.shapes.width;
    return mat_block(s->products, i * b, j * columns_in_tile(s->products, 0), b, count);
}

/* Over the rows from block `top` on and the columns from block `left` on. */
static void pass_over_tiles(const struct sides *s, int64_t top, int64_t left,
                            struct pass_arguments how)
{
    for (int64_t i = first_tile(&s->left, top); i < s->left.tiles; i++) {
        for (int64_t j = first_tile(&s->right, left); j < s->right.tiles; j++) {
            struct span rows = span_of(&s->left, top, i), cols = span_of(&s->right, left, j);
            submit_pass(products_of(s, i, j, how.skips_down ? cols.count : rows.count),
                        mat_block(s->left.a, rows.first, cols.first, rows.count, cols.count),
                        spanned(s->left.thin, rows), spanned(s->right.thin, cols), how);
        }
    }
}

/* Adds to the list the last pass's products for one tile of a side. */
static void list_products(const struct sides *s, const struct reduction *side, int64_t tile,
                          int64_t count, int64_t others_from, struct views *list)
{
    const struct reduction *other = side == &s->left ? &s->right : &s->left;
    for (int64_t k = first_tile(other, others_from); k < other->tiles; k++)
        list->at[list->count++] =
            side == &s->left ? products_of(s, tile, k, count) : products_of(s, k, tile, count);
}

/* Reflector k of one side. Unless it is `plain`, its panel first gets what the other side's last
 * reflector brings. That one has the number of the panel's own block. */
static void take_turn(struct sides *s, struct reduction *side, int64_t k, bool plain)
{
    const struct reduction *other = side == &s->left ? &s->right : &s->left;
    int64_t b = side->shapes.width, block = k - side->lag;
    struct span panel = {block * b, least(b, other->n - block * b)};
    for (int64_t i = first_tile(side, k); i < side->tiles; i++) {
        struct span rows = span_of(side, k, i);
        struct views operands = {s->list, plain ? 0 : TURN_PRODUCTS};
        s->list[TURN_OTHER] = spanned(other->thin, panel);
        s->list[TURN_FACTORS] = other->factors;
        s->list[TURN_OVERLAP] = s->overlap;
        if (!plain)
            list_products(s, side, i, rows.count, block, &operands);
        submit_turn(spanned(side->bases, rows), summary_of(side, i), spanned(side->thin, rows),
                    mat_block(side->a, rows.first, panel.first, rows.count, panel.count), operands,
                    (struct turn_arguments){.v_row = plain ? 0 : row_of_v(other, block),
                                            .owes = side == &s->left});
    }
    reconstruct_reflector(side, k);
    close_block(side, k, (k + 1) * b >= side->band.cols);
}

static void measure_overlap(const struct sides *s, int64_t k)
{
    const struct reduction *r = &s->right;
    int64_t b = r->shapes.width;
    for (int64_t j = first_tile(r, k); j < r->tiles; j++) {
        mat thin = spanned(r->thin, span_of(r, k, j));
        multiply_tiles(1, mat_rows(thin, row_of_v(r, k), b), adjoint(mat_rows(thin, b, b)),
                       j > first_tile(r, k), s->overlap);
    }
}

/* Only a negligible block beside the diagonal cuts the band. */
static struct band augmented_band(const struct sides *s)
{
    int64_t order = 2 * s->right.n;
    struct band b = {
        .n = order, .order = order, .width = 2 * s->left.shapes.width, .keeps_grading = true};
    b.scale = band_scale_for(fmax(s->right.norm, find_pieces(&s->right, 2, &b)));
    b.entries = band_entries_new(s->left.run, mat_type(s->left.band), b.width, order);
    submit_augment(b.entries, s->left.band, s->right.band, b.scale);
    return b;
}

struct band reduce_from_both_sides(struct problem *p, struct basis *q, struct basis *right)
{
    int64_t n = p->a.cols, b = width_for_svd(run_settings(mat_run(p->a)), n);
    double negligible = negligible_share(p);
    struct sides s = begin_sides(p->a, b);
    s.right.negligible = negligible;
    s.right.norm = p->norm;
    take_turn(&s, &s.left, 0, true);
    for (int64_t k = 1; k * b < n; k++) {
        bool new_first = row_of_v(&s.right, k) == 0;
        pass_over_tiles(
            &s, k - 1, k,
            (struct pass_arguments){.updates = k > 1, .new_first = new_first, .skips_down = true});
        take_turn(&s, &s.right, k, false);
        measure_overlap(&s, k);
        pass_over_tiles(&s, k, k,
                        (struct pass_arguments){.new_first = new_first, .skips_across = true});
        take_turn(&s, &s.left, k, false);
    }
    struct band band = augmented_band(&s);
    *q = s.left.q;
    *right = s.right.q;
    p->a = (mat){0};
    end_sides(&s);
    return band;
}

/* A -= U T^H (U^H A), in the panel's own columns too. */
static void reflect_from_the_left(const struct sides *s, int64_t k)
{
    const struct reduction *r = &s->left;
    int64_t b = r->shapes.width, first = k * b;
    mat u = mat_block(r->thin, row_of_v(r, k), first, b, r->n - first);
    mat t = mat_columns(r->factors, FACTOR_T * b, b);
    pass_over_tiles(s, k, k,
                    (struct pass_arguments){.new_first = row_of_v(r, k) == 0, .skips_down = true});
    for (int64_t j = first_tile(&s->right, k); j < s->right.tiles; j++) {
        struct span cols = span_of(&s->right, k, j);
        struct views terms = {.at = s->list};
        mat sum = spanned(s->right.bases, cols),
            weights = spanned(mat_rows(s->right.thin, b, b), cols);
        list_products(s, &s->right, j, cols.count, k, &terms);
        submit_add_up(sum, terms);
        multiply_tiles(1, adjoint(t), sum, 0, weights);
        mat_multiply(-1, adjoint(u), weights, 1,
                     mat_block(r->a, first, cols.first, u.cols, cols.count));
    }
}

mat reduce_from_the_left(mat a, struct basis *q)
{
    int64_t n = a.cols, b = width_for_qr(n);
    struct sides s = begin_sides(a, b);
    for (int64_t k = 0; k * b < n; k++) {
        take_turn(&s, &s.left, k, true);
        reflect_from_the_left(&s, k);
    }
    mat r = mat_copy(mat_rows(s.left.a, 0, n));
    *q = s.left.q;
    basis_free(&s.right.q);
    end_sides(&s);
    return r;
}
