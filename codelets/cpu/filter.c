/* Filter trials and their acceptance, for as many columns at once as a vector has lanes. */
#include "codelets/band.h"
#include "codelets/cpu/scratch.h"
#include "codelets/cpu/share.h"

struct lanes {
    const struct band_kernels *kernels;
    struct lane_batch batch;
    double (*scores)[SCORE_COUNT];
};

/* These columns of X, whose band is the last operand. False if there is no memory. */
static bool take_columns(const struct call *call, int first, int count, struct lanes *l)
{
    struct window x = call->w[0], band = call->w[call->count - 1];
    int n = x.shape.rows, b = band.shape.rows - 1;
    l->kernels = call->unit->band[is_complex(type_of(x))];
    l->batch = (struct lane_batch){.n = n,
                                   .width = b,
                                   .count = (int)least(count, x.shape.cols - first),
                                   .band = first_entry(band),
                                   .x = entry_address(x, 0, first),
                                   .x_across = x.shape.across,
                                   .space = scratch_of(SLOT_SHARE, l->kernels->lane_space(n, b))};
    return l->batch.space != NULL;
}

static bool take_lanes(const struct call *call, int k, struct lanes *l)
{
    return take_columns(call, k * call->unit->lanes, call->unit->lanes, l);
}

static qeig_status for_all_lanes(const struct call *call, bool (*work)(const void *, int))
{
    int batches = (int)divide_up(call->w[0].shape.cols, call->unit->lanes);
    return status_of(share_out(call->threads, batches, work, call));
}

static void record(const struct lanes *l, int lane)
{
    l->scores[lane][SCORE_QUOTIENT] = l->batch.quotients[lane];
    l->scores[lane][SCORE_RESIDUAL] = l->batch.residuals[lane];
}

/* A batch ends early rather than part a few trials with one shift. */
static int trials_in_batch(const struct call *call, int first)
{
    struct window scores = call->w[1];
    int full = call->unit->lanes, count = full;
    if (first + full >= scores.shape.cols)
        return scores.shape.cols - first;
    while (count > 0 && get(scores, SCORE_SHIFT, first + count - 1).re ==
                            get(scores, SCORE_SHIFT, first + count).re)
        count--;
    return count ? count : full;
}

static int first_of_batch(const struct call *call, int k)
{
    int first = 0;
    while (k-- > 0)
        first += trials_in_batch(call, first);
    return first;
}

static bool filter_lanes(const void *data, int k)
{
    const struct call *call = data;
    struct lanes l;
    int first = first_of_batch(call, k);
    if (!take_columns(call, first, trials_in_batch(call, first), &l))
        return false;
    l.scores = entry_address(call->w[1], 0, first);
    l.batch.tolerance = call->p.alpha.re;
    for (int lane = 0; lane < l.batch.count; lane++) {
        l.batch.shifts[lane] = l.scores[lane][SCORE_SHIFT];
        l.batch.keys[lane] = scramble(call->p.key + (uint64_t)(first + lane));
    }
    l.kernels->filter(&l.batch);
    for (int lane = 0; lane < l.batch.count; lane++) {
        record(&l, lane);
        l.scores[lane][SCORE_STATE] = TRIAL_MEASURED;
    }
    return true;
}

qeig_status cpu_filter(const struct call *call)
{
    int batches = 0;
    for (int first = 0; first < call->w[0].shape.cols; batches++)
        first += trials_in_batch(call, first);
    return status_of(share_out(call->threads, batches, filter_lanes, call));
}

static bool accept_lanes(const void *data, int k)
{
    const struct call *call = data;
    struct lanes l;
    bool stale = false;
    if (!take_lanes(call, k, &l))
        return false;
    l.scores = entry_address(call->w[1], 0, k * call->unit->lanes);
    for (int lane = 0; lane < l.batch.count; lane++)
        stale |= l.scores[lane][SCORE_STATE] == TRIAL_STALE;
    if (stale)
        l.kernels->measure(&l.batch);
    for (int lane = 0; lane < l.batch.count; lane++) {
        if (l.scores[lane][SCORE_STATE] == TRIAL_STALE)
            record(&l, lane);
        if (trial_fails(l.scores[lane], call->p.alpha.re))
            fill_window(columns_of(call->w[0], k * call->unit->lanes + lane, 1), 0);
    }
    return true;
}

qeig_status cpu_accept(const struct call *call)
{
    return for_all_lanes(call, accept_lanes);
}

static bool multiply_lanes(const void *data, int k)
{
    struct lanes l;
    if (!take_lanes(data, k, &l))
        return false;
    l.kernels->times(&l.batch);
    return true;
}

qeig_status cpu_band_times(const struct call *call)
{
    return for_all_lanes(call, multiply_lanes);
}
