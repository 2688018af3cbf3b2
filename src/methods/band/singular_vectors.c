/* A trial for sigma gives (v, u). Near 0 it also holds some of the vectors (v, -u) of the values
 * -sigma, which leaves each side's residual small but not its cosines. So each side has a merge of
 * its own, and the pairs are then measured again. */
#include "methods/band/singular_vectors.h"

#include "base/order.h"
#include "codelets/band.h"
#include "methods/band/merge.h"
#include "methods/band/vectors.h"
#include "numerics/orthonormal.h"
#include "tile/band_tasks.h"

struct piece {
    const struct problem *p;
    struct aim aim;
    int64_t start, order; /* in the rows of B */
    mat found[2], rest[2];
    int64_t *source; /* for each of its values, ascending: the column of [found, rest] */
};

/* X itself, retained, if it is in such blocks already. */
static mat in_blocks(mat entries, mat x)
{
    mat blocks = column_blocks_for(mat_columns(entries, 0, x.rows), x.cols);
    if (mat_type(x) == mat_type(blocks) && rows_in_tile(x, 0) == x.rows &&
        columns_in_tile(x, 0) == columns_in_tile(blocks, 0))
        mat_replace(&blocks, mat_retain(x));
    else
        mat_add(1, x, 0, blocks);
    return blocks;
}

static void interleave(mat to, mat from, int side, double factor)
{
    for (int64_t j = 0, cols; j < to.cols; j += cols) {
        cols = columns_in_tile(to, j);
        submit_interleave(mat_columns(to, j, cols), mat_columns(from, j, cols), side, factor);
    }
}

void separate_sides(mat entries, mat x, double factor, mat sides[2])
{
    x = in_blocks(entries, x);
    for (int side = 0; side < 2; side++) {
        sides[side] = column_blocks_for(mat_columns(entries, 0, x.rows / 2), x.cols);
        interleave(sides[side], x, side, factor);
    }
    mat_free(x);
}

mat interleave_sides(mat entries, const mat sides[2], double factor)
{
    mat x = column_blocks_for(entries, sides[0].cols);
    for (int side = 0; side < 2 && mat_exists(sides[side]); side++) {
        mat blocks = in_blocks(entries, sides[side]);
        interleave(x, blocks, side, factor);
        mat_free(blocks);
    }
    return x;
}

/* B V */
static mat image_of(const struct piece *piece, mat v)
{
    mat x = interleave_sides(piece->aim.entries, (mat[]){v, {0}}, 1), sides[2];
    band_times(piece->aim.entries, x);
    separate_sides(piece->aim.entries, x, 1, sides);
    mat_free(x);
    mat_free(sides[0]);
    return sides[1];
}

static void solve_as_leaf(struct piece *piece)
{
    struct run *run = mat_run(piece->aim.entries);
    run_stage(run, STAGE_LEAVES);
    mat identity = mat_identity(run, mat_type(piece->aim.entries), piece->order),
        b = image_of(piece, identity), values;
    mat_small_svd(b, &piece->found[1], &values, &piece->found[0]);
    for (int64_t k = 0; k < piece->order; k++)
        piece->source[k] = piece->order - 1 - k;
    mat_free(identity);
    mat_free(b);
    mat_free(values);
}

struct merge_of_side {
    struct aim aim; /* with no band, since one side has no residual */
    struct trials trials;
};

static void merge_side(void *item)
{
    struct merge_of_side *m = item;
    merge_trials(&m->aim, &m->trials);
}

static bool is_live(const double *score)
{
    return score[SCORE_STATE] == TRIAL_ACCEPTED || score[SCORE_STATE] == TRIAL_STALE;
}

/* A pair is stale, or bound to fail if a side has dropped it. Frees the sides' scores. */
static void combine_scores(mat of_v, mat of_u, mat scores)
{
    double *v = mat_read_unchecked(of_v), *u = mat_read_unchecked(of_u);
    for (int64_t k = 0; k < scores.cols * SCORE_COUNT; k += SCORE_COUNT) {
        v[k + SCORE_STATE] = is_live(v + k) && is_live(u + k) ? TRIAL_STALE : TRIAL_MEASURED;
        v[k + SCORE_QUOTIENT] = 0;
        v[k + SCORE_RESIDUAL] = DBL_MAX;
    }
    mat_write(scores, v);
    run_free(v);
    run_free(u);
    mat_free(of_v);
    mat_free(of_u);
}

static void merge_each_side(const struct aim *aim, struct trials *t)
{
    struct merge_of_side both[2];
    mat sides[2];
    run_stage(mat_run(t->x), STAGE_MERGE);
    separate_sides(aim->entries, t->x, sqrt(2), sides);
    mat_free(t->x);
    for (int side = 0; side < 2; side++) {
        both[side] =
            (struct merge_of_side){{.delta = aim->delta}, {sides[side], scores_for(sides[side])}};
        mat_add(1, t->scores, 0, both[side].trials.scores);
    }
    run_each(mat_run(t->scores), merge_side, both, sizeof *both, 2);
    t->x = interleave_sides(aim->entries, sides, sqrt(0.5));
    combine_scores(both[0].trials.scores, both[1].trials.scores, t->scores);
    for (int64_t j = 0; j < t->x.cols; j += columns_in_tile(t->x, j))
        accept_trials(aim, trials_part(t, j, columns_in_tile(t->x, j)));
    mat_free(sides[0]);
    mat_free(sides[1]);
}

/* B between the complements of what was found. If that is negligible, any bases of them will do. */
static void add_rest(struct piece *piece, int64_t missing, double *quotients)
{
    struct run *run = mat_run(piece->aim.entries);
    mat *rest = piece->rest;
    run_stage(run, STAGE_REST);
    run_tally(run)->left_to_rest += missing;
    for (int side = 0; side < 2; side++) {
        rest[side] = mat_gaussian(run, mat_type(piece->aim.entries), piece->order, missing);
        orthonormalise_against(piece->found[side], rest[side]);
    }
    mat image = image_of(piece, rest[0]), b = mat_product(adjoint(rest[1]), image);
    mat_free(image);
    if (norm_of(b) <= trial_tolerance(&piece->aim) / 10) {
        mat_free(b);
        return;
    }
    struct singular s =
        svd_by_gram_matrices(subproblem(piece->p, b, fmin(piece->p->delta / 2, 1e-8)));
    for (int64_t k = 0; k < missing; k++)
        quotients[k] = s.values[k];
    mat_replace(&rest[0], mat_product(rest[0], s.v));
    mat_replace(&rest[1], mat_product(rest[1], s.u));
    mat_free(s.u);
    mat_free(s.v);
    run_free(s.values);
}

static void solve_by_trials(struct piece *piece)
{
    const struct aim *aim = &piece->aim;
    double *quotients = run_alloc(mat_run(aim->entries), 2 * piece->order, sizeof *quotients);
    struct trials t = run_trials(aim);
    merge_each_side(aim, &t);
    int64_t missing = read_quotients(&t, quotients) + piece->order - aim->count;
    run_stage(mat_run(t.x), STAGE_MERGE);
    separate_sides(aim->entries, t.x, sqrt(2), piece->found);
    mat_free(t.x);
    mat_free(t.scores);
    if (missing)
        add_rest(piece, missing, quotients + aim->count);
    order_by(quotients, 1, aim->count + missing, piece->source);
    run_free(quotients);
}

static void solve_piece(void *item)
{
    struct piece *piece = item;
    int64_t leaf = run_settings(mat_run(piece->aim.entries))->leaf;
    (piece->order <= least(leaf, SMALLEST_SVD_PIECE) ? solve_as_leaf : solve_by_trials)(piece);
}

/* No trial can tell a value that is rounding noise from its negative. */
static struct piece piece_from(const struct problem *p, const struct band *b, const double *values,
                               const int64_t *start)
{
    int64_t length = start[1] - start[0];
    struct aim aim = {.entries = mat_columns(b->entries, *start, length),
                      .values = values + *start,
                      .first = length / 2,
                      .size = fmax(1, p->norm * b->scale),
                      .norm = p->norm * b->scale,
                      .delta = p->delta};
    while (aim.first + 1 < length && aim.values[aim.first] <= SAME_VALUE * aim.size)
        aim.first++;
    aim.count = length - aim.first;
    return (struct piece){.p = p,
                          .aim = aim,
                          .start = *start / 2,
                          .order = length / 2,
                          .source = run_alloc(mat_run(b->entries), length, sizeof(int64_t))};
}

void band_singular_vectors(const struct problem *p, const struct band *b, const double *values,
                           const int64_t *order, qeig_type type, struct singular *s)
{
    struct run *run = mat_run(b->entries);
    int64_t n = b->n / 2, *place = run_alloc(run, n, sizeof *place);
    struct piece *pieces = run_alloc(run, b->pieces, sizeof *pieces);
    for (int64_t j = 0; j < n; j++)
        place[order[j]] = j;
    for (int64_t k = 0; k < b->pieces; k++)
        pieces[k] = piece_from(p, b, values, b->starts + k);
    run_each(run, solve_piece, pieces, sizeof *pieces, b->pieces);
    run_stage(run, STAGE_MERGE);
    s->v = mat_new_stripes(run, type, n, n);
    s->u = mat_new_stripes(run, type, n, n);
    for (const struct piece *piece = pieces; piece < pieces + b->pieces; piece++) {
        for (int side = 0; side < 2; side++)
            hand_over((mat[]){piece->found[side], piece->rest[side]}, piece->source,
                      place + piece->start, piece->order,
                      mat_rows(side ? s->u : s->v, piece->start, piece->order));
        run_free(piece->source);
    }
    run_free(pieces);
    run_free(place);
}
