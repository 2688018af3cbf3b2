/* Block Gram-Schmidt, but only between blocks that overlap. With S = X G for a thin random G, the
 * small product S_i^H S_j is about as large as X_i^H X_j. */
#include "methods/band/merge.h"

#include <math.h>

#include "base/order.h"
#include "codelets/band.h"
#include "methods/band/shapes.h"
#include "tile/store.h"

enum { SKETCH = 4, MOST_ROUNDS = 6 };

struct merge {
    const struct aim *aim;
    const struct trials *t;
    int64_t block, blocks;
    mat sketches;
    double budget;  /* for the overlaps that one block keeps, in all */
    double *table;  /* the real parts of S^H S */
    double *row;    /* one block's overlaps with those before it */
    int64_t *order; /* of that row, smallest first */
};

static struct trials block_of(const struct merge *m, int64_t k)
{
    return trials_part(m->t, k * m->block, m->block);
}

/* The same as one SIFT, in tasks that leave X on its device. */
static void sift_by_products(struct trials t)
{
    mat turn = mat_new_tile_beside(t.x, mat_type(t.x), t.x.cols, t.x.cols),
        turned = mat_new_tile_beside(t.x, mat_type(t.x), t.x.rows, t.x.cols);
    for (int pass = 0; pass < MOST_SIFTS; pass++) {
        multiply_tiles(1, adjoint(t.x), t.x, 0, turn);
        task_submit(mat_run(t.x),
                    &(struct task){CODELET_SIEVE,
                                   2,
                                   {whole(turn, UPDATE), whole(t.scores, UPDATE)},
                                   .flops = (double)(turn.cols * turn.cols * turn.cols)});
        multiply_tiles(1, t.x, turn, 0, turned);
        mat_add(1, turned, 0, t.x);
    }
    mat_free(turn);
    mat_free(turned);
}

static void sift(struct trials t)
{
    if (run_settings(mat_run(t.x))->devices)
        sift_by_products(t);
    else
        task_submit(mat_run(t.x),
                    &(struct task){CODELET_SIFT,
                                   2,
                                   {whole(t.x, UPDATE), whole(t.scores, UPDATE)},
                                   .flops = 3 * (double)(t.x.rows * t.x.cols * t.x.cols)});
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

static void sift_and_sketch(const struct merge *m, int64_t k)
{
    sift(block_of(m, k));
    accept_trials(m->aim, block_of(m, k));
    sketch(block_of(m, k).x, mat_columns(m->sketches, k * SKETCH, SKETCH));
}

/* An estimate of |X_i^H X_j|, in the Frobenius norm. */
static double overlap(const struct merge *m, int64_t i, int64_t j)
{
    double sum = 0;
    for (int64_t col = i * SKETCH; col < (i + 1) * SKETCH; col++)
        for (int64_t row = j * SKETCH; row < (j + 1) * SKETCH; row++)
            sum += pow(m->table[row + col * m->sketches.cols], 2);
    return sqrt(sum / (1 + is_complex(mat_type(m->sketches)))) / SKETCH;
}

/* Fills `row`, with zeros for the smallest overlaps while the budget lasts. Returns the largest. */
static double find_overlaps(const struct merge *m, int64_t j)
{
    double ignored = 0, largest = 0;
    for (int64_t i = 0; i < j; i++)
        m->row[i] = overlap(m, i, j);
    order_by(m->row, 1, j, m->order);
    for (int64_t k = 0; k < j; k++) {
        largest = m->row[m->order[k]];
        ignored = hypot(ignored, largest);
        m->row[m->order[k]] = ignored <= m->budget ? 0 : largest;
    }
    return largest;
}

/* Whole tiles travel between memories, so a block of another, larger tile is first cut out. */
static mat fit_to_travel(mat q, mat x)
{
    const struct tile *home = whole(q, READ).tile;
    if (home == whole(x, READ).tile || home->cols <= 2 * q.cols)
        return mat_retain(q);
    mat cut = mat_new_tile_beside(q, mat_type(q), q.rows, q.cols);
    mat_add(1, q, 0, cut);
    return cut;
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

static void remove_overlaps(const struct merge *m, int64_t j)
{
    for (int64_t i = 0; i < j; i++)
        if (m->row[i] > 0)
            project_block(block_of(m, i).x, block_of(m, j).x);
}

/* Removing an overlap changes the block's own products by its square. Where that matters, as in a
 * cluster, the block is sifted again, and all must be looked at once more. */
static bool remove_heavy_overlaps(const struct merge *m)
{
    bool found = false;
    for (int64_t j = 1; j < m->blocks; j++) {
        if (pow(find_overlaps(m, j), 2) <= m->budget / 10)
            continue;
        remove_overlaps(m, j);
        sift_and_sketch(m, j);
        found = true;
    }
    return found;
}

/* Their order does not matter, and this one keeps neighbours from waiting for each other. */
static void remove_light_overlaps(const struct merge *m)
{
    for (int64_t parity = 1; parity <= 2; parity++) {
        for (int64_t j = parity; j < m->blocks; j += 2) {
            find_overlaps(m, j);
            remove_overlaps(m, j);
        }
    }
}

void merge_trials(const struct aim *aim, const struct trials *t)
{
    struct run *run = mat_run(t->x);
    int64_t block = trials_in_block(run_settings(run)), blocks = divide_up(t->x.cols, block);
    struct merge m = {aim,
                      t,
                      block,
                      blocks,
                      mat_new(run, mat_type(t->x), t->x.rows, SKETCH * blocks),
                      fmax(aim->delta / 100, 20 * DBL_EPSILON),
                      NULL,
                      run_alloc(run, blocks, sizeof *m.row),
                      run_alloc(run, blocks, sizeof *m.order)};
    run_stage(run, STAGE_MERGE);
    for (int64_t k = 0; k < blocks; k++)
        sift_and_sketch(&m, k);
    bool open = blocks > 1;
    for (int round = 0; open && round < MOST_ROUNDS; round++) {
        m.table = mat_take(mat_product(adjoint(m.sketches), m.sketches));
        open = remove_heavy_overlaps(&m);
        if (!open)
            remove_light_overlaps(&m);
        run_free(m.table);
    }
    mat_free(m.sketches);
    run_free(m.row);
    run_free(m.order);
}
