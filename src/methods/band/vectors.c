#include "methods/band/vectors.h"

#include <math.h>

#include "base/order.h"
#include "codelets/band.h"
#include "methods/band/merge.h"
#include "methods/band/rest.h"
#include "methods/band/sharing.h"

struct piece {
    const struct problem *p;
    struct aim aim;
    int64_t start;
    mat found, rest;
    int64_t *source; /* for each value from aim.first on: its column of [found, rest] */
};

static void solve_as_leaf(struct piece *piece)
{
    struct run *run = mat_run(piece->aim.entries);
    mat dense = column_blocks_for(piece->aim.entries, piece->aim.entries.cols), values;
    run_stage(run, STAGE_LEAVES);
    mat_shift(dense, 1);
    band_times(piece->aim.entries, dense);
    piece->found = mat_small_eigenvectors(dense, false, &values);
    piece->source = run_alloc(run, piece->aim.count, sizeof *piece->source);
    for (int64_t k = 0; k < piece->aim.count; k++)
        piece->source[k] = piece->aim.first + k;
    mat_free(values);
    mat_free(dense);
}

static void add_rest(struct piece *piece, int64_t missing, double *quotients)
{
    struct eigen rest = solve_rest(piece->p, &piece->aim, piece->found, missing);
    run_tally(mat_run(piece->found))->left_to_rest += missing;
    for (int64_t k = 0; k < missing; k++)
        quotients[piece->found.cols + k] = rest.values[k];
    piece->rest = mat_retain(rest.vectors);
    eigen_free(&rest);
}

static bool match_their_values(const struct piece *piece, const double *quotients)
{
    const struct aim *aim = &piece->aim;
    for (int64_t k = 0; k < aim->count; k++)
        if (!(fabs(quotients[piece->source[k]] - aim->values[aim->first + k]) <=
              4 * trial_tolerance(aim)))
            return false;
    return true;
}

/* The quotients only sort the vectors, since they blur values that lie within delta. False if a
 * part of the piece was asked for, and is not all there: only the whole has a complement. */
static bool solve_by_trials(struct piece *piece)
{
    const struct aim *aim = &piece->aim;
    struct run *run = mat_run(aim->entries);
    struct trials t = run_trials(aim);
    merge_trials(aim, &t);
    double *quotients = run_alloc(run, 2 * aim->count, sizeof *quotients);
    int64_t missing = read_quotients(&t, quotients);
    bool whole = aim->count == aim->entries.cols;
    mat_free(t.scores);
    mat_replace(&piece->found, t.x);
    if (whole && missing)
        add_rest(piece, missing, quotients);
    run_free(piece->source);
    piece->source = run_alloc(run, 2 * aim->count, sizeof *piece->source);
    order_by(quotients, 1, aim->count + piece->rest.cols, piece->source);
    bool complete = whole || match_their_values(piece, quotients);
    run_free(quotients);
    return complete;
}

static void solve_piece(void *item)
{
    struct piece *piece = item;
    struct aim *aim = &piece->aim;
    if (aim->entries.cols <= run_settings(mat_run(aim->entries))->leaf) {
        solve_as_leaf(piece);
    } else if (!solve_by_trials(piece)) {
        aim->first = 0;
        aim->count = aim->entries.cols;
        solve_by_trials(piece);
    }
}

/* Lists the pieces that hold a wanted value. `place` has each value's column, or -1. */
static int64_t list_pieces(const struct problem *p, const struct band *b, const double *values,
                           const int64_t *place, struct piece *pieces)
{
    int64_t count = 0;
    double size = 1; /* at least, by the choice of the scale */
    for (int64_t k = 0; k < b->order; k++)
        size = fmax(size, fabs(values[k]));
    for (const int64_t *start = b->starts; start < b->starts + b->pieces; start++) {
        struct aim aim = {.entries = mat_columns(b->entries, *start, start[1] - *start),
                          .values = values + *start,
                          .size = size,
                          .norm = p->norm * b->scale,
                          .delta = p->delta};
        for (int64_t k = start[1] - 1; k >= *start; k--) {
            aim.first = place[k] < 0 ? aim.first : k - *start;
            aim.count += place[k] >= 0;
        }
        if (aim.count)
            pieces[count++] = (struct piece){.p = p, .aim = aim, .start = *start};
    }
    return count;
}

void hand_over(const mat parts[2], const int64_t *source, const int64_t *place, int64_t count,
               mat z)
{
    int64_t *index = run_alloc(mat_run(z), z.cols, sizeof *index), skipped = 0;
    for (int part = 0; part < 2 && mat_exists(parts[part]); skipped += parts[part++].cols) {
        for (int64_t j = 0; j < z.cols; j++)
            index[j] = -1;
        for (int64_t k = 0; k < count; k++)
            if (place[k] >= 0)
                index[place[k]] = source[k] - skipped;
        mat_move_into(parts[part], index, z);
    }
    run_free(index);
}

/* Any vectors will do where the band is flat. */
static void add_flat_vectors(const struct band *b, const int64_t *wanted, mat z)
{
    int64_t *rows = run_alloc(mat_run(z), z.cols, sizeof *rows);
    for (int64_t j = 0; j < z.cols; j++)
        rows[j] = wanted[j] - b->order;
    if (b->order < b->n)
        mat_add_unit_columns(1, rows, 1, mat_rows(z, b->order, b->n - b->order));
    run_free(rows);
}

mat band_vectors(const struct problem *p, const struct band *b, const double *values,
                 const int64_t *wanted, int64_t count, qeig_type type)
{
    struct run *run = mat_run(b->entries);
    int64_t *place = run_alloc(run, b->n, sizeof *place);
    for (int64_t k = 0; k < b->n; k++)
        place[k] = -1;
    for (int64_t j = 0; j < count; j++)
        place[wanted[j]] = j;
    struct piece *pieces = run_alloc(run, b->pieces, sizeof *pieces);
    int64_t listed = list_pieces(p, b, values, place, pieces);
    run_each(run, solve_piece, pieces, sizeof *pieces, listed);
    run_stage(run, STAGE_MERGE);
    mat z = shared_stripes(run, type, b->n, count);
    for (const struct piece *piece = pieces; piece < pieces + listed; piece++) {
        hand_over((mat[]){piece->found, piece->rest}, piece->source,
                  place + piece->start + piece->aim.first, piece->aim.count,
                  mat_rows(z, piece->start, piece->aim.entries.cols));
        run_free(piece->source);
    }
    add_flat_vectors(b, wanted, z);
    run_free(pieces);
    run_free(place);
    return z;
}
