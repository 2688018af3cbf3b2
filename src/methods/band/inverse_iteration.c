/* A Filter trial on a band is inverse iteration: Ipsen, SIAM Review 39 (1997). */
#include "methods/band/inverse_iteration.h"

#include <math.h>

#include "codelets/band.h"
#include "methods/band/shapes.h"
#include "methods/band/sharing.h"
#include "tile/band_tasks.h"

/* The norm of a matrix whose values all lie as densely as these. A graded spectrum has a graded
 * band, whose trials can be that much more exact, and must be to come out orthogonal. */
static double local_size(const struct aim *aim, int64_t first, int64_t count)
{
    int64_t n = aim->entries.cols, low = most(0, first - TRIALS_IN_BLOCK / 4),
            high = least(n - 1, first + count + TRIALS_IN_BLOCK / 4);
    double spacing = (aim->values[high] - aim->values[low]) / (double)most(1, high - low);
    return spacing > SAME_VALUE * aim->size ? fmin(aim->size, 4 * spacing * (double)n) : aim->size;
}

/* A shift on a multiple value would make every trial return the same vector. So the values of a
 * cluster share a shift that is far away, compared with the cluster's width. */
static double *scores_with_shifts(const struct aim *aim)
{
    const double *w = aim->values;
    int64_t n = aim->entries.cols;
    double *scores = run_alloc(mat_run(aim->entries), aim->count * SCORE_COUNT, sizeof *scores);
    for (int64_t first = 0, end; first < n; first = end) {
        for (end = first + 1; end < n && w[end] - w[end - 1] <= SAME_VALUE * aim->size;)
            end++;
        double room = end < n ? fmin(w[end] - w[end - 1], aim->size) : aim->size;
        double size = end - first > 1 ? aim->size : local_size(aim, first, 1);
        double offset = SHIFT_OFFSET * sqrt(room * size);
        bool shared = offset > fmax(3 * (w[end - 1] - w[first]), DBL_EPSILON * aim->size);
        for (int64_t k = most(first, aim->first); k < least(end, aim->first + aim->count); k++)
            scores[(k - aim->first) * SCORE_COUNT + SCORE_SHIFT] =
                shared ? w[end - 1] + offset : w[k] + SAME_VALUE / 2 * aim->size;
    }
    return scores;
}

double trial_tolerance(const struct aim *aim)
{
    return fmax(aim->delta * aim->norm / 20, 8 * DBL_EPSILON * aim->size);
}

/* A residual over a gap is a cosine between two trials, which the merge would have to remove. So
 * even a loose delta asks for half the digits. */
static double residual_to_aim_at(const struct aim *aim, double size)
{
    double share = trial_tolerance(aim) / 10 / aim->size;
    return fmax(fmin(share, 1e-8), 4 * DBL_EPSILON) * size;
}

struct trials trials_part(const struct trials *t, int64_t first, int64_t count)
{
    count = least(count, t->x.cols - first);
    return (struct trials){mat_columns(t->x, first, count), mat_columns(t->scores, first, count)};
}

void accept_trials(const struct aim *aim, struct trials t)
{
    if (!mat_exists(aim->entries))
        return;
    enum stage before = run_stage(mat_run(t.x), STAGE_ACCEPTANCE);
    submit_accept(t.x, t.scores, aim->entries, trial_tolerance(aim));
    run_stage(mat_run(t.x), before);
}

mat scores_for(mat x)
{
    return mat_new_along(x, QEIG_DOUBLE, SCORE_COUNT);
}

struct trials run_trials(const struct aim *aim)
{
    struct run *run = mat_run(aim->entries);
    struct trials t = {.x = shared_trials(aim->entries, aim->count)};
    t.scores = scores_for(t.x);
    double *scores = scores_with_shifts(aim);
    run_stage(run, STAGE_FILTER);
    mat_write(t.scores, scores);
    run_free(scores);
    for (int64_t first = 0; first < aim->count; first += columns_in_tile(t.x, first)) {
        struct trials part = trials_part(&t, first, columns_in_tile(t.x, first));
        double size = local_size(aim, aim->first + first, part.x.cols);
        submit_filter(part.x, part.scores, aim->entries, residual_to_aim_at(aim, size));
        accept_trials(aim, part);
    }
    return t;
}

int64_t read_quotients(const struct trials *t, double *quotients)
{
    struct tally *tally = run_tally(mat_run(t->x));
    double *scores = mat_read_unchecked(t->scores);
    int64_t missing = 0;
    for (int64_t k = 0; k < t->x.cols; k++) {
        double state = scores[k * SCORE_COUNT + SCORE_STATE];
        quotients[k] =
            state == TRIAL_ACCEPTED ? scores[k * SCORE_COUNT + SCORE_QUOTIENT] : INFINITY;
        missing += state != TRIAL_ACCEPTED;
        tally->trials++;
        tally->accepted_trials += state == TRIAL_ACCEPTED || state == TRIAL_DROPPED;
        tally->dropped_trials += state == TRIAL_DROPPED;
    }
    run_free(scores);
    return missing;
}
