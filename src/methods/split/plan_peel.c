/* When thin products on a block of vectors beat a cut. */
#include <math.h>

#include "methods/split/chebyshev.h"
#include "methods/split/plan.h"

/* A product with fewer columns than this is bound by memory, and takes as long. */
enum { NARROWEST = 48 };

/* Planning the remainder, and a margin that keeps small gains from being chased. */
static const double PEEL_OVERHEAD = 0.4;

double chebyshev_rate(double low, double high, double value)
{
    return acosh(fmax(1, fabs(2 * value - low - high) / (high - low)));
}

/* Room for the share, its uncertainty, and a few vectors more. */
static int64_t width_for(const struct density *d, double share, double deviations)
{
    return (int64_t)((share + deviations * density_uncertainty(d, share)) * (double)d->n) + 8;
}

static void set_interval(struct peel_plan *plan, const struct problem *p, const struct density *d,
                         double low, double high)
{
    double noise = 8 * epsilon(mat_type(p->a)) * (d->high - d->low);
    plan->low = low - noise;
    plan->high = high + noise;
    plan->top_rate = fmax(chebyshev_rate(plan->low, plan->high, d->inner_low),
                          chebyshev_rate(plan->low, plan->high, d->inner_high));
}

static double iteration_cost(const struct peel_plan *plan, const struct problem *p, int64_t n)
{
    double width = (double)plan->width / (double)n;
    double gain = log(100 * sqrt((double)n) / p->delta), degree = 1 + gain / plan->rate;
    double bursts =
        fmin(degree, 1 + degree * plan->top_rate / (-0.4 * log(epsilon(mat_type(p->a)))));
    double products = 2 + degree / (1 << plan->squarings);
    return 0.5 * plan->squarings + 1.2 * products * fmax(width, NARROWEST / (double)most(n, 1000)) +
           (3 * bursts + 6) * width * width + 30 * width * width * width;
}

/* Cells in the order of their distance from the median, farthest first, leave [first, end). */
struct core {
    int first, end;
};

static struct core without_farthest(const struct density *d, struct core core, double median)
{
    if (median - d->cells[core.first].low > d->cells[core.end - 1].high - median)
        core.first++;
    else
        core.end--;
    return core;
}

static double share_outside(const struct density *d, struct core core)
{
    const struct cell *last = &d->cells[core.end - 1];
    return d->cells[core.first].before + 1 - last->before - last->share;
}

/* Finds the cells outside `kept`, with a polynomial that is small on those of `damped`. */
static struct peel_plan peel_between(const struct problem *p, const struct density *d,
                                     struct core kept, struct core damped)
{
    struct peel_plan plan = {width_for(d, share_outside(d, damped), 2.5), .rate = INFINITY};
    set_interval(&plan, p, d, d->cells[damped.first].low, d->cells[damped.end - 1].high);
    if (kept.first > 0)
        plan.rate = chebyshev_rate(plan.low, plan.high, d->cells[kept.first - 1].high);
    if (kept.end < d->count)
        plan.rate = fmin(plan.rate, chebyshev_rate(plan.low, plan.high, d->cells[kept.end].low));
    bool feasible = plan.rate > 0 && plan.width <= d->n / 2;
    plan.cost = feasible ? iteration_cost(&plan, p, d->n) : INFINITY;
    return plan;
}

static struct peel_plan cheapest_peel(const struct problem *p, const struct density *d,
                                      struct core kept, double median)
{
    struct peel_plan best = {.cost = INFINITY};
    for (struct core damped = kept; damped.first < damped.end && share_outside(d, damped) < 0.5;
         damped = without_farthest(d, damped, median)) {
        struct peel_plan plan = peel_between(p, d, kept, damped);
        if (plan.cost < best.cost)
            best = plan;
    }
    return best;
}

bool plan_outliers(const struct problem *p, const struct density *d, double to_beat,
                   struct peel_plan *plan)
{
    double median = density_quantile(d, 0.5);
    bool found = false;
    struct core kept = without_farthest(d, (struct core){0, d->count}, median);
    for (; kept.first < kept.end && share_outside(d, kept) < 0.4;
         kept = without_farthest(d, kept, median)) {
        struct peel_plan peel = cheapest_peel(p, d, kept, median);
        double share = share_outside(d, kept), cost = PEEL_OVERHEAD + peel.cost + 4 * share;
        if (cost < to_beat)
            cost += pow(1 - share, 3) * plan_cost_within(p, d, kept.first, kept.end);
        if (cost < to_beat) {
            to_beat = cost;
            *plan = peel;
            found = true;
        }
    }
    return found;
}

/* Rounding in the squared matrix is relative to its largest eigenvalue, not to the wanted ones. */
static bool squarings_are_safe(const struct peel_plan *plan, const struct problem *p)
{
    double spread = (1 << plan->squarings) * (plan->top_rate - plan->rate);
    double room = plan->narrow ? 30 : fmin(1e6, p->delta / 30 / epsilon(mat_type(p->a)));
    return plan->squarings == 0 || spread < log(room);
}

bool plan_edge(const struct problem *p, const struct density *d, double to_beat,
               struct peel_plan *plan)
{
    double from = 0, to = 0, limit = to_beat;
    wanted_shares(p, d, &from, &to);
    bool lower = to <= 1 - from;
    double share = lower ? to : 1 - from;
    double reach = share + density_uncertainty(d, share);
    for (int k = 0; k < 16; k++) {
        double guarded = reach * (1 + 0.1 * pow(1.4, k));
        double edge = density_quantile(d, lower ? guarded : 1 - guarded);
        struct peel_plan peel = {.width = width_for(d, guarded, 1)};
        set_interval(&peel, p, d, lower ? edge : d->low, lower ? d->high : edge);
        peel.rate =
            chebyshev_rate(peel.low, peel.high, density_quantile(d, lower ? reach : 1 - reach));
        /* Single precision must resolve the gap, which is about the square of the rate. */
        peel.narrow = p->mixed && is_double(mat_type(p->a)) && peel.rate > 0.03 &&
                      peel.top_rate < 4 * peel.rate;
        for (; peel.rate > 0 && peel.width <= d->n / 2 && peel.squarings <= MAX_FILTER_SQUARINGS &&
               squarings_are_safe(&peel, p);
             peel.squarings++) {
            peel.cost = iteration_cost(&peel, p, d->n) * (peel.narrow ? 0.65 : 1);
            if (peel.cost < to_beat) {
                to_beat = peel.cost;
                *plan = peel;
            }
        }
    }
    return to_beat < limit;
}
