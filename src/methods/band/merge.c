/* Block Gram-Schmidt, but only between blocks that are not orthogonal yet. With S = X G for a thin
 * random G, the small product S_i^H S_j is about as large as the cosines X_i^H X_j. The sketch:
 * Halko, Martinsson and Tropp, SIAM Review 53 (2011), section 4.3. */
#include "methods/band/merge.h"

#include <math.h>

#include "base/order.h"
#include "codelets/band.h"
#include "methods/band/shapes.h"
#include "tile/band_tasks.h"

struct merge {
    const struct aim *aim;
    const struct trials *t;
    int64_t block, blocks;
    mat sketches;
    double budget;  /* for the cosines that one block keeps, in all */
    double *table;  /* the real parts of S^H S */
    double *row;    /* one block's cosines with those before it */
    int64_t *order; /* of that row, smallest first */
};

static struct trials block_of(const struct merge *m, int64_t k)
{
    return trials_part(m->t, k * m->block, m->block);
}

/* Cholesky QR, in tasks that leave X on its device. */
static void cholesky_qr_by_products(struct trials t)
{
    mat gram = mat_new_tile_beside(t.x, mat_type(t.x), t.x.cols, t.x.cols),
        q = mat_new_tile_beside(t.x, mat_type(t.x), t.x.rows, t.x.cols);
    for (int pass = 0; pass < MOST_CHOLESKY_PASSES; pass++) {
        multiply_tiles(1, adjoint(t.x), t.x, 0, gram);
        submit_gram_factor(gram, t.scores);
        multiply_tiles(1, t.x, gram, 0, q);
        mat_add(1, q, 0, t.x);
    }
    mat_free(gram);
    mat_free(q);
}

static void cholesky_qr(struct trials t)
{
    if (run_settings(mat_run(t.x))->devices)
        cholesky_qr_by_products(t);
    else
        submit_cholesky_qr(t.x, t.scores);
}

static void sketch(mat x, mat place)
{
    mat g = mat_new_tile_beside(x, mat_type(x), x.cols, SKETCH),
        s = mat_new_tile_beside(x, mat_type(x), x.rows, SKETCH);
    mat_fill_gaussian(g);
    multiply_tiles(1, x, g, 0, s);
    mat_add(1, s, 0, place);
    mat_free(g);
    mat_free(s);
}

static void orthonormalise_and_sketch(const struct merge *m, int64_t k)
{
    cholesky_qr(block_of(m, k));
    accept_trials(m->aim, block_of(m, k));
    sketch(block_of(m, k).x, mat_columns(m->sketches, k * SKETCH, SKETCH));
}

/* An estimate of |X_i^H X_j|, in the Frobenius norm. */
static double cosine(const struct merge *m, int64_t i, int64_t j)
{
    double sum = 0;
    for (int64_t col = i * SKETCH; col < (i + 1) * SKETCH; col++)
        for (int64_t row = j * SKETCH; row < (j + 1) * SKETCH; row++)
            sum += pow(m->table[row + col * m->sketches.cols], 2);
    return sqrt(sum / (1 + is_complex(mat_type(m->sketches)))) / SKETCH;
}

/* Fills `row`, with zeros for the smallest cosines while the budget lasts. Returns the largest. */
static double find_cosines(const struct merge *m, int64_t j)
{
    double ignored = 0, largest = 0;
    for (int64_t i = 0; i < j; i++)
        m->row[i] = cosine(m, i, j);
    order_by(m->row, 1, j, m->order);
    for (int64_t k = 0; k < j; k++) {
        largest = m->row[m->order[k]];
        ignored = hypot(ignored, largest);
        m->row[m->order[k]] = ignored <= m->budget ? 0 : largest;
    }
    return largest;
}

static void project_block(mat q, mat x)
{
    mat along = mat_new_tile_beside(x, mat_type(x), q.cols, x.cols);
    mat near = fit_to_travel(q, x);
    multiply_tiles(1, adjoint(near), x, 0, along);
    multiply_tiles(-1, near, along, 1, x);
    drop_copies(near);
    mat_free(near);
    mat_free(along);
}

static void remove_cosines(const struct merge *m, int64_t j)
{
    for (int64_t i = 0; i < j; i++)
        if (m->row[i] > 0)
            project_block(block_of(m, i).x, block_of(m, j).x);
}

/* Removing a cosine changes the block's own products by its square. Where that matters, as in a
 * cluster, the block is orthonormalised again, and all must be looked at once more. */
static bool remove_heavy_cosines(const struct merge *m)
{
    bool found = false;
    for (int64_t j = 1; j < m->blocks; j++) {
        if (pow(find_cosines(m, j), 2) <= m->budget / 10)
            continue;
        remove_cosines(m, j);
        orthonormalise_and_sketch(m, j);
        found = true;
    }
    return found;
}

/* Their order does not matter, and this one keeps neighbours from waiting for each other. */
static void remove_light_cosines(const struct merge *m)
{
    for (int64_t parity = 1; parity <= 2; parity++) {
        for (int64_t j = parity; j < m->blocks; j += 2) {
            find_cosines(m, j);
            remove_cosines(m, j);
        }
    }
}

/* Their product is deep and small, so it needs narrow tiles to give every core one. */
static mat new_sketches(mat x, int64_t blocks)
{
    const struct settings *settings = run_settings(mat_run(x));
    int64_t together = most(FEWEST_SKETCHES, divide_up(blocks, settings->parts));
    return mat_new_tiled(mat_run(x), mat_type(x), x.rows, SKETCH * blocks, settings->tile,
                         settings->devices ? settings->tile : SKETCH * together);
}

static double *read_products(mat sketches)
{
    mat table = mat_new_hermitian_tiled(mat_run(sketches), mat_type(sketches), sketches.cols,
                                        columns_in_tile(sketches, 0));
    mat_multiply(1, adjoint(sketches), sketches, 0, table);
    return mat_take(table);
}

void merge_trials(const struct aim *aim, const struct trials *t)
{
    struct run *run = mat_run(t->x);
    int64_t block = trials_in_block(run_settings(run)), blocks = divide_up(t->x.cols, block);
    struct merge m = {.aim = aim,
                      .t = t,
                      .block = block,
                      .blocks = blocks,
                      .sketches = new_sketches(t->x, blocks),
                      .budget = fmax(aim->delta / 100, 20 * DBL_EPSILON),
                      .table = NULL,
                      .row = run_alloc(run, blocks, sizeof *m.row),
                      .order = run_alloc(run, blocks, sizeof *m.order)};
    run_stage(run, STAGE_MERGE);
    for (int64_t k = 0; k < blocks; k++)
        orthonormalise_and_sketch(&m, k);
    bool open = blocks > 1;
    for (int round = 0; open && round < MOST_MERGE_ROUNDS; round++) {
        m.table = read_products(m.sketches);
        open = remove_heavy_cosines(&m);
        if (!open)
            remove_light_cosines(&m);
        run_free(m.table);
    }
    mat_free(m.sketches);
    run_free(m.row);
    run_free(m.order);
}
