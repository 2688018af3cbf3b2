/* Where to cut a spectrum, and how wide a seam to leave. */
#include <math.h>

#include "methods/split/plan.h"

/* A whole solve of an evenly spread spectrum, and its bases, projection and merge. */
static const double SOLVE_COST = 11.5, DIVIDE_COST = 2.4;

static const double SEAM_SHARES[] = {0, 0.01, 0.03, 0.05, 0.07, 0.09, 0.11, 0.14, 0.18, 0.25};

struct search {
    const struct problem *p;
    const struct density *d;
    int first, end; /* the cells that count */
    bool projector;
    double base, total; /* their share's start and size */
    double from, to;    /* the wanted shares */
    struct cut_plan best;
};

void wanted_shares(const struct problem *p, const struct density *d, double *from, double *to)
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
    double rows = share * s->total * (double)s->d->n + 32;
    bool is_leaf = rows < (double)run_settings(mat_run(s->p->a))->leaf;
    return 3.8 * share + 9 * share * share + (is_leaf ? 10 : 60) * cube(share);
}

static double value_at(const struct search *s, double share)
{
    return density_quantile(s->d, s->base + share * s->total);
}

/* A solve of the shares (from, to) that starts by halving them. Each squaring beyond the usual
 * number comes again in the blocks below. */
static double halving_cost(const struct search *s, double from, double to)
{
    double middle = (from + to) / 2, seam = (to - from) / 10;
    struct band band = {value_at(s, from), value_at(s, middle - seam / 2),
                        value_at(s, middle + seam / 2), value_at(s, to)};
    struct chain usual, chain;
    chain_design(&usual, (struct band){-1, -0.08, 0.08, 1}, filter_tolerance(s->p));
    if (!(band.seam_low < band.seam_high) || !chain_design(&chain, band, filter_tolerance(s->p)))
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
    bool is_leaf = size * s->total * (double)s->d->n < (double)run_settings(mat_run(s->p->a))->leaf;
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

/* A projector is finished if the seam's middle holds its edge. Otherwise one child goes on. */
static double miss_cost(const struct search *s, struct band band, double middle, double seam)
{
    double distance = fabs(middle - s->to), miss = fmin(1, distance / (0.01 + seam / 3));
    bool by_value = s->p->want.kind == BY_VALUE;
    if (by_value && !(band.seam_low < s->p->want.high && s->p->want.high < band.seam_high))
        miss = 1;
    else if (!by_value && seam <= SEAM_SHARES[1])
        miss = distance < 3 * density_uncertainty(s->d, s->to) ? distance : 1;
    double size = s->to < middle ? middle : 1 - middle;
    return miss * (2 + DIVIDE_COST * size + SOLVE_COST * cube(size));
}

/* The seam holds the cells strictly between `below` and `above`. */
static void consider(struct search *s, int below, int above)
{
    const struct cell *cells = s->d->cells;
    struct band band = {s->first == 0 ? s->d->low : cells[s->first].low, cells[below].high,
                        cells[above].low,
                        s->end == s->d->count ? s->d->high : cells[s->end - 1].high};
    double width = band.seam_high - band.seam_low;
    if (!(width > 100 * epsilon(mat_type(s->p->a)) * (band.high - band.low)))
        return;
    /* Keep clear of a cluster at the seam's edge: one stray eigenvalue is cheap, a cluster is not.
     */
    band.seam_low += cells[below].share > HEAVY_SHARE ? width / 8 : 0;
    band.seam_high -= cells[above].share > HEAVY_SHARE ? width / 8 : 0;
    double start = (cells[below + 1].before - s->base) / s->total;
    double seam = (cells[above].before - s->base) / s->total - start;
    struct chain chain;
    if (!chain_design(&chain, band, filter_tolerance(s->p)))
        return;
    double cost = seam_cost(s, seam) + 0.5 * chain.length;
    double evenest = fmin(fmax(0.5, start), start + seam);
    if (cost + (s->p->want.kind ? 0 : children_cost(s, evenest, -DIVIDE_COST)) >= s->best.cost)
        return;
    /* The cut falls where the chain crosses 0, which in a lopsided seam is far from its median. */
    double middle = (density_share_below(s->d, chain_crossing(&chain)) - s->base) / s->total;
    cost += s->projector ? miss_cost(s, band, middle, seam) : children_cost(s, middle, cost);
    if (cost < s->best.cost)
        s->best = (struct cut_plan){chain, seam, cost};
}

static void search_cuts(struct search *s)
{
    const struct cell *cells = s->d->cells, *last = &cells[s->end - 1];
    s->base = cells[s->first].before;
    s->total = last->before + last->share - s->base;
    s->best.cost = INFINITY;
    wanted_shares(s->p, s->d, &s->from, &s->to);
    for (int below = s->first; below + 1 < s->end; below++) {
        int above = below + 1, tried = below;
        for (size_t k = 0; k < sizeof SEAM_SHARES / sizeof *SEAM_SHARES; k++) {
            while (above + 1 < s->end && cells[above].share <= HEAVY_SHARE &&
                   cells[above + 1].before - cells[below + 1].before <= SEAM_SHARES[k] * s->total)
                above++;
            if (above != tried)
                consider(s, below, above);
            tried = above;
        }
    }
}

/* When the cells offer no seam, any cut between the extremes makes progress. */
static struct cut_plan best_or_blind(struct search *s)
{
    search_cuts(s);
    if (isfinite(s->best.cost))
        return s->best;
    double width = s->d->inner_high - s->d->inner_low;
    double start = s->d->inner_low + width * (0.2 + 0.4 * run_uniform(mat_run(s->p->a)));
    struct band band = {s->d->low, start, start + width / 8, s->d->high};
    if (!(width > 0) || !chain_design(&s->best.chain, band, filter_tolerance(s->p)))
        run_fail(mat_run(s->p->a), QEIG_ERROR_ACCURACY, "no cut of the spectrum was found");
    s->best.seam_share = 0.1;
    s->best.cost = 2 * SOLVE_COST;
    return s->best;
}

struct cut_plan plan_split(const struct problem *p, const struct density *d)
{
    return best_or_blind(&(struct search){p, d, 0, d->count, .projector = false});
}

/* Slides the seam until its least decided point is the level. */
static void centre_on(struct chain *chain, double level, double tolerance)
{
    for (int k = 0; k < 8 && fabs(chain_at(chain, level)) > 0.1; k++) {
        struct band band = chain->band;
        double slide = level - chain_crossing(chain);
        band.seam_low += slide;
        band.seam_high += slide;
        struct chain moved;
        if (band.seam_low < band.low || band.seam_high > band.high ||
            !chain_design(&moved, band, tolerance))
            return;
        *chain = moved;
    }
}

struct cut_plan plan_projector(const struct problem *p, const struct density *d)
{
    struct cut_plan plan = best_or_blind(&(struct search){p, d, 0, d->count, .projector = true});
    struct band band = plan.chain.band;
    double level = p->want.high;
    if (p->want.kind == BY_VALUE && plan.seam_share > SEAM_SHARES[1] && band.seam_low < level &&
        level < band.seam_high)
        centre_on(&plan.chain, level, filter_tolerance(p));
    return plan;
}

bool whole_is_cheaper(const struct problem *p, const struct density *d, double cost)
{
    struct problem whole = *p;
    whole.want.kind = WHOLE;
    return cost > SOLVE_COST && plan_cost_within(&whole, d, 0, d->count) > 1.25 * SOLVE_COST;
}

double plan_cost_within(const struct problem *p, const struct density *d, int first, int end)
{
    if (d->cells[end - 1].high - d->cells[first].low <= allowed_residual(p))
        return 0;
    struct search s = {p, d, first, end, .projector = false};
    search_cuts(&s);
    /* What the quadrature has not resolved is taken to be an ordinary spectrum. */
    return fmin(s.best.cost, 1.5 * SOLVE_COST);
}
