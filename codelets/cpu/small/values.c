/* The brackets that the search for each value starts from. One grid of counts serves them all. */
#include "codelets/cpu/small/small.h"

void tridiagonal_prepare(struct tridiagonal *t, double *squares)
{
    double low = INFINITY, high = -INFINITY, poison = 0;
    for (int k = 0; k < t->n; k++) {
        double square = t->e[k - 1] * t->e[k - 1], reach = fabs(t->e[k - 1]) + fabs(t->e[k]);
        squares[k] = square < LEAST_SQUARE ? LEAST_SQUARE : square;
        low = t->d[k] - reach < low ? t->d[k] - reach : low;
        high = t->d[k] + reach > high ? t->d[k] + reach : high;
        poison += 0 * (t->d[k] + reach);
    }
    /* Gershgorin's bounds, widened unevenly, so that no round number is a point of a grid. */
    double margin = (4 * DBL_EPSILON * fmax(-low, high) + 4 * sqrt(LEAST_SQUARE)) + poison;
    t->low = low - margin - 0.0113 * (high - low);
    t->high = high + margin + 0.0071 * (high - low);
    t->floor = DBL_EPSILON * fmax(-t->low, t->high) / 16 + DBL_MIN / DBL_EPSILON;
    t->squares = squares;
}

void tridiagonal_count(const struct small_kernels *kernels, const struct tridiagonal *t,
                       double *points, int count)
{
    double x[WIDEST_GROUP];
    int64_t below[WIDEST_GROUP];
    for (int first = 0; first < count; first += kernels->group) {
        for (int k = 0; k < kernels->group; k++)
            x[k] = points[least(first + k, count - 1)];
        kernels->count(t, x, below);
        for (int k = 0; k < kernels->group && first + k < count; k++)
            points[first + k] = (double)below[k];
    }
}

/* Evenly spaced points from 0 to `last`, with the counts below them. */
struct grid {
    double x[VALUES_ON_GRID + 2];
    int64_t below[VALUES_ON_GRID + 2];
    int last;
};

/* A new grid of `points` inner points, over the cells that hold the values from `first` to `end -
 * 1`. */
static void zoom(const struct small_kernels *kernels, const struct tridiagonal *t, struct grid *g,
                 int first, int end, int points)
{
    int low = 0, high = g->last;
    while (g->below[low + 1] <= first && low + 1 < high)
        low++;
    while (g->below[high - 1] >= end && high - 1 > low)
        high--;
    double from = g->x[low], to = g->x[high], step = (to - from) / (points + 1);
    int64_t below_to = g->below[high];
    g->below[0] = g->below[low];
    for (int k = 0; k <= points; k++)
        g->x[k] = from + k * step;
    for (int k = 1; k <= points; k += kernels->group)
        kernels->count(t, g->x + k, g->below + k);
    g->last = points + 1;
    g->x[g->last] = to;
    g->below[g->last] = below_to;
}

static bool values_from_one_grid(const struct small_kernels *kernels, const struct tridiagonal *t,
                                 int first, int count, double cluster, double *values)
{
    struct grid g;
    struct brackets b;
    int group = kernels->group, cell = 0;
    g.last = 1;
    g.x[0] = t->low;
    g.x[1] = t->high;
    g.below[0] = 0;
    g.below[1] = t->n;
    for (int held = t->n; held > 2 * count + group; held = 2 * held / group)
        zoom(kernels, t, &g, first, first + count, group);
    zoom(kernels, t, &g, first, first + count, (int)divide_up(count, group) * group);
    for (int done = 0; done < count; done += group) {
        double found[WIDEST_GROUP];
        for (int lane = 0; lane < group; lane++) {
            b.index[lane] = first + least(done + lane, count - 1);
            while (g.below[cell + 1] <= b.index[lane] && cell + 1 < g.last)
                cell++;
            b.low[lane] = g.x[cell];
            b.high[lane] = g.x[cell + 1];
            b.below_low[lane] = g.below[cell];
            b.below_high[lane] = g.below[cell + 1];
        }
        if (!kernels->values(t, &b, cluster, found))
            return false;
        for (int lane = 0; lane < group && done + lane < count; lane++)
            values[done + lane] = found[lane];
    }
    return true;
}

bool tridiagonal_values(const struct small_kernels *kernels, const struct tridiagonal *t, int first,
                        int count, double cluster, double *values)
{
    for (int done = 0; done < count; done += VALUES_ON_GRID)
        if (!values_from_one_grid(kernels, t, first + done,
                                  (int)least(VALUES_ON_GRID, count - done), cluster, values + done))
            return false;
    return true;
}
