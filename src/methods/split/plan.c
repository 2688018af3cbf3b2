/* Where to cut a spectrum, and how wide a seam to leave. */
#include <math.h>

#include "methods/split/plan.h"

/* A whole solve of an evenly spread spectrum, and its bases, projection and merge. */
static const double SOLVE_COST = 11.5, DIVIDE_COST = 2.4;

static const double SEAM_SHARES[] = {0, 0.01, 0.03, 0.05, 0.07, 0.09, 0.11, 0.14, 0.18, 0.25};

struct search {
    const struct problem *p;
    const struct density *d;
    double from, to; /* the wanted shares */
    struct cut_plan best;
};

static void wanted_shares(const struct problem *p, const struct density *d, double *from,
                          double *to)
{
    *from = 0;
    *to = 1;
    if (p->want.kind == BY_INDEX) {
        *from = (double)p->want.first / (double)d->n;
        *to = (double)p->want.end / (double)d->n;
    } else if (p->want.kind == BY_VALUE) {
        *from = density_share_below(d, p->want.low);
        *to = density_share_below(d, p->want.high);
    }
}

static double cube(double x)
{
    return x * x * x;
}

/* Sampling, orthonormalising and rounding the seam. Past a leaf, its own eigenproblem is split. */
static double seam_cost(const struct search *s, double share)
{
    double rows = share * (double)s->d->n + 32;
    bool is_leaf = rows < (double)run_settings(mat_run(s->p->a))->leaf;
    return 3.8 * share + 9 * share * share + (is_leaf ? 10 : 60) * cube(share);
}

static double value_at(const struct search *s, double share)
{
    return density_quantile(s->d, share);
}

/* A solve of the shares (from, to) that starts by halving them. Each squaring beyond the usual
 * number comes again in the blocks below. */
static double halving_cost(const struct search *s, double from, double to)
{
    double middle = (from + to) / 2, seam = (to - from) / 10;
    struct bounds bounds = {value_at(s, from), value_at(s, middle - seam / 2),
                            value_at(s, middle + seam / 2), value_at(s, to)};
    struct chain usual, chain;
    chain_design(&usual, (struct bounds){-1, -0.08, 0.08, 1}, filter_tolerance(s->p));
    if (!(bounds.seam_low < bounds.seam_high) ||
        !chain_design(&chain, bounds, filter_tolerance(s->p)))
        return INFINITY;
    return SOLVE_COST + 0.6 * (chain.length - usual.length);
}

/* A child that holds the shares (from, to), and costs at most `dearest` in its own G. */
static double child_cost(const struct search *s, double from, double to, double dearest)
{
    double size = to - from, margin = s->p->want.kind ? density_uncertainty(s->d, s->to) : 0;
    double wanted = fmin(to, s->to + margin) - fmax(from, s->from - margin);
    if (wanted <= 0)
        return 0;
    if (value_at(s, to - 1e-9) - value_at(s, from + 1e-9) <= allowed_residual(s->p))
        return DIVIDE_COST * size;
    bool is_leaf = size * (double)s->d->n < (double)run_settings(mat_run(s->p->a))->leaf;
    double solve = is_leaf || dearest <= SOLVE_COST
                       ? SOLVE_COST
                       : fmax(SOLVE_COST, fmin(dearest, halving_cost(s, from + 1e-9, to - 1e-9)));
    return DIVIDE_COST * size + solve * cube(size) * (0.6 + 0.4 * wanted / size);
}

/* A cut that takes off little leaves a child as hard as its parent. At worst the same cut, at
 * the price `step`, is repeated all the way down. */
static double children_cost(const struct search *s, double middle, double step)
{
    double repeated = (step + DIVIDE_COST) / fmax(1e-3, 1 - cube(middle) - cube(1 - middle));
    return child_cost(s, 0, middle, repeated) + child_cost(s, middle, 1, repeated);
}

/* The seam holds the cells strictly between `below` and `above`. */
static void consider(struct search *s, int below, int above)
{
    const struct cell *cells = s->d->cells;
    struct bounds bounds = {s->d->low, cells[below].high, cells[above].low, s->d->high};
    double width = bounds.seam_high - bounds.seam_low;
    if (!(width > 100 * epsilon(mat_type(s->p->a)) * (bounds.high - bounds.low)))
        return;
    /* Keep clear of a cluster at the seam's edge: one stray eigenvalue is cheap, a cluster is not.
     */
    bounds.seam_low += cells[below].share > HEAVY_SHARE ? width / 8 : 0;
    bounds.seam_high -= cells[above].share > HEAVY_SHARE ? width / 8 : 0;
    double start = cells[below + 1].before;
    double seam = cells[above].before - start;
    struct chain chain;
    if (!chain_design(&chain, bounds, filter_tolerance(s->p)))
        return;
    double cost = seam_cost(s, seam) + 0.5 * chain.length;
    double evenest = fmin(fmax(0.5, start), start + seam);
    if (cost + (s->p->want.kind ? 0 : children_cost(s, evenest, -DIVIDE_COST)) >= s->best.cost)
        return;
    /* The cut falls where the chain crosses 0, which in a lopsided seam is far from its median. */
    double middle = density_share_below(s->d, chain_crossing(&chain));
    cost += children_cost(s, middle, cost);
    if (cost < s->best.cost)
        s->best = (struct cut_plan){.chain = chain, .seam_share = seam, .cost = cost};
}

static void search_cuts(struct search *s)
{
    const struct cell *cells = s->d->cells;
    s->best.cost = INFINITY;
    wanted_shares(s->p, s->d, &s->from, &s->to);
    for (int below = 0; below + 1 < s->d->count; below++) {
        int above = below + 1, tried = below;
        for (size_t k = 0; k < sizeof SEAM_SHARES / sizeof *SEAM_SHARES; k++) {
            while (above + 1 < s->d->count && cells[above].share <= HEAVY_SHARE &&
                   cells[above + 1].before - cells[below + 1].before <= SEAM_SHARES[k])
                above++;
            if (above != tried)
                consider(s, below, above);
            tried = above;
        }
    }
}

struct cut_plan plan_blindly(const struct problem *p, const struct density *d)
{
    double width = d->inner_high - d->inner_low;
    double start = d->inner_low + width * (0.2 + 0.4 * run_uniform(mat_run(p->a)));
    struct bounds bounds = {d->low, start, start + width / 8, d->high};
    struct cut_plan plan = {.seam_share = 0.1};
    if (!(width > 0) || !chain_design(&plan.chain, bounds, filter_tolerance(p)))
        run_fail(mat_run(p->a), QEIG_ERROR_ACCURACY, "no cut of the spectrum was found");
    return plan;
}

struct cut_plan plan_split(const struct problem *p, const struct density *d)
{
    struct search s = {.p = p, .d = d};
    search_cuts(&s);
    struct bounds b = s.best.chain.bounds;
    s.best.is_bold = b.seam_high - b.seam_low < (b.high - b.low) / 100;
    return isfinite(s.best.cost) ? s.best : plan_blindly(p, d);
}
