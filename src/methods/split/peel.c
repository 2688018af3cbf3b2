#include "methods/split/peel.h"

#include <math.h>

#include "methods/split/chebyshev.h"
#include "numerics/orthonormal.h"

enum { MAX_ROUNDS = 5, MAX_CORRECTIONS = 6 };

/* The logarithm of the accuracy that one round in single precision can gain. */
static const double NARROW_GAIN = 12;

enum target { OUTLIERS, LOWER_EDGE, UPPER_EDGE };

struct iteration {
    const struct problem *p;
    const struct peel_plan *plan;
    enum target target;
    struct eigen ritz;
    mat errors;        /* A X - X Lambda */
    double *residuals; /* the lengths of its columns */
    double threshold;  /* for the residual of one vector */
};

static struct chebyshev make_filter(const struct iteration *it, int squarings)
{
    qeig_type type = mat_type(it->p->a);
    run_stage(mat_run(it->p->a), STAGE_PEEL);
    return chebyshev_make(it->p->a, it->plan->narrow ? as_single(type) : type, it->plan->low,
                          it->plan->high, squarings);
}

/* Bursts end before the fastest direction has drowned the slowest. */
static void amplify(const struct iteration *it, const struct chebyshev *f, double degree, mat *x)
{
    double range = -0.4 * log(epsilon(mat_type(*x))), stride = 1 << f->squarings;
    int64_t longest = (int64_t)fmax(1, fmin(1e6, range / (it->plan->top_rate * stride)));
    for (int64_t left = (int64_t)ceil(degree / stride), steps; left > 0; left -= steps) {
        steps = divide_up(left, divide_up(left, longest));
        chebyshev_apply(f, steps, x);
        orthonormalise(*x);
    }
}

static void rayleigh_ritz(struct iteration *it)
{
    mat x = it->ritz.vectors, image = mat_product(it->p->a, x);
    struct eigen small = it->p->solve((struct problem){mat_hermitian_product(1, adjoint(x), image),
                                                       it->p->delta / 16, .norm = it->p->norm});
    mat values = mat_from_numbers(mat_run(x), small.values, 1, small.count);
    mat_replace(&image, mat_product(image, small.vectors));
    mat_replace(&small.vectors, mat_product(x, small.vectors));
    mat_add_scaled_columns(-1, small.vectors, values, 1, image);
    eigen_free(&it->ritz);
    it->ritz = small;
    run_free(it->residuals);
    it->residuals = mat_take(mat_dots(image, image));
    for (int64_t k = 0; k < small.count; k++)
        it->residuals[k] = sqrt(it->residuals[k]);
    mat_free(values);
    mat_replace(&it->errors, image);
}

static double rate_of(const struct iteration *it, int64_t k)
{
    return chebyshev_rate(it->plan->low, it->plan->high, it->ritz.values[k]);
}

/* A slice by value also needs the first pair beyond it, to show that none is missing. */
static bool is_needed(const struct iteration *it, int64_t k)
{
    struct slice want = it->p->want;
    const double *values = it->ritz.values;
    int64_t count = it->ritz.count;
    if (it->target == OUTLIERS)
        return rate_of(it, k) >= 0.9 * it->plan->rate;
    if (it->target == LOWER_EDGE)
        return want.kind == BY_INDEX ? k < want.end : k == 0 || values[k - 1] <= want.high;
    return want.kind == BY_INDEX ? k >= want.first - (it->p->a.rows - count)
                                 : k == count - 1 || values[k + 1] > want.low;
}

/* The degree that brings every needed pair to the threshold: 0 when done, or infinity. */
static double degree_left(const struct iteration *it)
{
    int64_t count = it->ritz.count;
    double slowest = INFINITY, degree = 0;
    for (int64_t k = 0; k < count; k++)
        slowest = fmin(slowest, rate_of(it, k));
    if (it->target != OUTLIERS && is_needed(it, it->target == LOWER_EDGE ? count - 1 : 0))
        return INFINITY;
    for (int64_t k = 0; k < count; k++) {
        if (!is_needed(it, k))
            continue;
        /* At an edge, a pair inside the damped interval says nothing of those beyond it. */
        if (it->residuals[k] > it->threshold || (it->target != OUTLIERS && rate_of(it, k) == 0))
            degree = fmax(degree, log(4 + 4 * it->residuals[k] / it->threshold) /
                                      (rate_of(it, k) - slowest));
    }
    return degree;
}

/* The first round stops short of the planned degree, since the Ritz values tell the rest better.
 * The last rounds use A itself, which removes the rounding errors of a squared filter. */
static double filter_in_rounds(struct iteration *it, struct chebyshev *f, double planned)
{
    double degree = 0.6 * planned, budget = 2.5 * planned + 4;
    for (int round = 0; round < MAX_ROUNDS && degree > 0 && degree <= budget; round++) {
        if (round == 2) {
            chebyshev_free(f);
            *f = make_filter(it, 0);
        }
        amplify(it, f, degree, &it->ritz.vectors);
        rayleigh_ritz(it);
        budget -= degree;
        degree = degree_left(it);
    }
    return degree;
}

/* Filters the needed pairs alone. Their rounding errors along faster directions grow meanwhile,
 * which bounds the degree of one round. */
static void correct_needed(struct iteration *it, const struct chebyshev *f, double degree)
{
    int64_t first = 0, end = it->ritz.count;
    while (!is_needed(it, first))
        first++;
    while (!is_needed(it, end - 1))
        end--;
    double slowest = fmin(rate_of(it, first), rate_of(it, end - 1)), stride = 1 << f->squarings;
    double longest =
        fmin(NARROW_GAIN / fmax(slowest, it->plan->top_rate - slowest), 50 / it->plan->top_rate);
    int64_t steps = (int64_t)ceil(degree / ceil(degree / longest) / stride);
    chebyshev_correct(f, steps, it->ritz.values + first,
                      mat_columns(it->errors, first, end - first),
                      mat_columns(it->ritz.vectors, first, end - first));
}

/* Single precision finds the subspace, and then computes corrections from residuals in double. */
static double filter_and_correct(struct iteration *it, const struct chebyshev *f, double planned)
{
    double degree = (NARROW_GAIN + log((double)it->p->a.rows) / 2) / it->plan->rate;
    eigen_convert(&it->ritz, mat_type(f->rungs[0].m));
    amplify(it, f, fmin(degree, planned), &it->ritz.vectors);
    eigen_convert(&it->ritz, mat_type(it->p->a));
    for (int round = 0;; round++) {
        orthonormalise(it->ritz.vectors);
        rayleigh_ritz(it);
        degree = degree_left(it);
        if (degree == 0 || degree > 2 * planned || round == MAX_CORRECTIONS)
            return degree;
        correct_needed(it, f, degree);
    }
}

static bool iterate(struct iteration *it)
{
    const struct problem *p = it->p;
    double noise = 30 * epsilon(mat_type(p->a)) * p->norm, allowed = allowed_residual(p);
    it->threshold = fmax(allowed / sqrt((double)it->plan->width), fmin(allowed / 3, noise));
    double planned = log(10 * sqrt((double)p->a.rows) * p->norm / it->threshold) / it->plan->rate;
    struct chebyshev f = make_filter(it, it->plan->squarings);
    it->ritz.vectors = mat_uniform(mat_run(p->a), mat_type(p->a), p->a.rows, it->plan->width);
    double left =
        it->plan->narrow ? filter_and_correct(it, &f, planned) : filter_in_rounds(it, &f, planned);
    chebyshev_free(&f);
    mat_free(it->errors);
    return left == 0;
}

bool peel_outliers(const struct problem *p, const struct peel_plan *plan, struct eigen *found)
{
    struct iteration it = {p, plan, .target = OUTLIERS};
    iterate(&it);
    int64_t *locked = run_alloc(mat_run(p->a), it.ritz.count, sizeof *locked), count = 0,
            needed = 0;
    for (int64_t k = 0; k < it.ritz.count; k++) {
        needed += is_needed(&it, k);
        if (it.residuals[k] <= it.threshold && rate_of(&it, k) > plan->rate / 4)
            locked[count++] = k;
    }
    bool worthwhile = count > 0 && 2 * count >= needed;
    if (worthwhile)
        eigen_pick(&it.ritz, locked, count);
    else
        eigen_free(&it.ritz);
    *found = it.ritz;
    run_free(locked);
    run_free(it.residuals);
    return worthwhile;
}

bool peel_edge(const struct problem *p, const struct peel_plan *plan, bool lower,
               struct eigen *found)
{
    struct iteration it = {p, plan, .target = lower ? LOWER_EDGE : UPPER_EDGE};
    bool converged = iterate(&it);
    struct slice want = p->want;
    int64_t skipped = lower ? 0 : p->a.rows - plan->width;
    want.first -= skipped;
    want.end -= skipped;
    if (converged)
        eigen_select(&it.ritz, want);
    else
        eigen_free(&it.ritz);
    *found = it.ritz;
    run_free(it.residuals);
    return converged;
}
