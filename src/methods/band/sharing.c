#include "methods/band/sharing.h"

#include "codelets/band.h"
#include "methods/band/shapes.h"
#include "tile/band_tasks.h"

/* The better of two runs counts, since the first may load kernels. A device's trials take a time in
 * proportion to their length, so its sample is short. */
enum { RUNS = 2, SHORTENING = 16 };

static mat tile_on(enum side side, struct run *run, qeig_type type, int64_t rows, int64_t cols)
{
    return mat_new_for_both_sides(run, type, rows, cols,
                                  (struct column_cuts){cols, side == ON_DEVICES, cols});
}

static void note_end(mat sample, mat samples)
{
    mat corner = mat_new_tile(mat_run(sample), QEIG_DOUBLE, 1, 1);
    mat_add(1, mat_block(sample, 0, 0, 1, 1), 0, corner);
    mat_add(1, corner, 1, samples);
    mat_free(corner);
    mat_free(sample);
}

static mat sample_trials(const struct band *b, enum side side)
{
    struct run *run = mat_run(b->entries);
    qeig_type type = mat_type(b->entries);
    int64_t length = side == ON_CORES ? b->order : divide_up(b->order, SHORTENING),
            count = side == ON_CORES ? trials_in_block(run_settings(run))
                                     : trials_in_task(run_settings(run), type, b->order, b->width);
    mat zeros = band_entries_new(run, type, b->width, length),
        x = tile_on(side, run, type, length, count),
        scores = mat_new_along(x, QEIG_DOUBLE, SCORE_COUNT);
    run_stage(run, STAGE_FILTER);
    for (int k = 0; k < RUNS; k++)
        submit_filter(x, scores, zeros, 1);
    mat_free(scores);
    mat_free(zeros);
    return x;
}

static mat sample_product(mat v, enum side side)
{
    struct run *run = mat_run(v);
    int64_t cols = least(widest_stripe(run_settings(run), v.rows),
                         side == ON_CORES ? NARROWEST_STRIPE : v.rows / SHORTENING + 1);
    mat stripe = tile_on(side, run, mat_type(v), v.rows, cols),
        weights = mat_new_along(stripe, mat_type(v), v.cols);
    run_stage(run, STAGE_BACK);
    for (int k = 0; k < RUNS; k++)
        multiply_tiles(1, v, weights, 1, stripe);
    mat_free(weights);
    return stripe;
}

mat begin_timing_sides(const struct band *b, const struct basis *q)
{
    struct run *run = mat_run(b->entries);
    if (run_settings(run)->cpu_share >= 0 || run_rate(run, STAGE_FILTER, ON_CORES) > 0)
        return (mat){0};
    mat samples = mat_new_tile(run, QEIG_DOUBLE, 1, 1);
    for (enum side side = ON_CORES; side <= ON_DEVICES; side++) {
        note_end(sample_trials(b, side), samples);
        if (q->count > 0)
            note_end(sample_product(q->blocks[0].v, side), samples);
    }
    return samples;
}

void end_timing_sides(mat samples)
{
    if (mat_exists(samples))
        run_free(mat_read_unchecked(samples));
    mat_free(samples);
}

static double share_of_cores(struct run *run, enum stage stage)
{
    const struct settings *settings = run_settings(run);
    if (settings->cpu_share >= 0)
        return settings->cpu_share;
    double cores = (double)settings->cpu_workers * run_rate(run, stage, ON_CORES),
           devices = (double)settings->devices * run_rate(run, stage, ON_DEVICES);
    return devices > 0 ? cores / (cores + devices) : 0;
}

/* The devices get tiles of even width for what the cores leave, and the same number each. */
static struct column_cuts cuts_for(const struct settings *settings, int64_t cols, int64_t widest,
                                   int64_t step, int64_t narrow)
{
    int64_t tiles = divide_up(divide_up(cols, widest), settings->devices) * settings->devices,
            wide = divide_up(divide_up(most(1, cols), most(1, tiles)), step) * step;
    return (struct column_cuts){wide, divide_up(cols, wide), narrow};
}

mat shared_trials(mat entries, int64_t cols)
{
    struct run *run = mat_run(entries);
    const struct settings *s = run_settings(run);
    int64_t block = trials_in_block(s), round = block * s->cpu_workers;
    int64_t on_cores = (int64_t)(share_of_cores(run, STAGE_FILTER) * (double)cols) / round * round;
    if (on_cores == 0)
        return column_blocks_for(entries, cols);
    int64_t widest = trials_in_task(s, mat_type(entries), entries.cols, entries.rows - 1);
    return mat_new_for_both_sides(run, mat_type(entries), entries.cols, cols,
                                  cuts_for(s, cols - on_cores, widest, block, block));
}

mat shared_stripes(struct run *run, qeig_type type, int64_t rows, int64_t cols)
{
    const struct settings *s = run_settings(run);
    int64_t each = (int64_t)(share_of_cores(run, STAGE_BACK) * (double)cols) / s->cpu_workers;
    if (each < least(NARROWEST_SHARE, s->tile / 4))
        return mat_new_stripes(run, type, rows, cols);
    int64_t widest = widest_stripe(s, rows), on_cores = each * s->cpu_workers;
    run_tally(run)->cpu_share = (double)on_cores / (double)cols;
    return mat_new_for_both_sides(
        run, type, rows, cols,
        cuts_for(s, cols - on_cores, widest, 1, divide_up(each, divide_up(each, widest))));
}
