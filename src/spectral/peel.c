#include "spectral/peel.h"

#include <math.h>

#include "spectral/orthonormal.h"
#include "spectral/split.h"

enum { MAX_ROUNDS = 5 };

enum target { OUTLIERS, LOWER_EDGE, UPPER_EDGE };

struct iteration {
    const struct problem *p;
    const struct peel_plan *plan;
    enum target target;
    struct eigen ritz;
    double *residuals;
    double threshold; /* for the residual of one vector */
};

/* The matrix scale M + shift I, whose unwanted eigenvalues lie in [-1, 1]. It is a Chebyshev
 * polynomial of A of the given degree. */
struct filter {
    mat m;
    double scale, shift;
    int degree;
};

static struct filter make_filter(const struct iteration *it, int squarings)
{
    double width = it->plan->high - it->plan->low;
    struct filter f = {mat_retain(it->p->a), 2 / width, -(it->plan->high + it->plan->low) / width,
                       1};
    run_stage(mat_run(f.m), STAGE_SQUARINGS);
    for (int k = 0; k < squarings; k++) {
        if (k == 0)
            mat_replace(&f.m, mat_copy(f.m));
        mat_shift(f.m, f.shift / f.scale);
        mat_replace(&f.m, mat_hermitian_product(2 * f.scale * f.scale, f.m, f.m));
        f = (struct filter){f.m, 1, -1, 2 * f.degree};
    }
    run_stage(mat_run(f.m), STAGE_PEEL);
    return f;
}

/* X = T_steps(filter) X, by the three-term recurrence. */
static void chebyshev(const struct filter *f, int64_t steps, mat *x)
{
    mat previous = mat_like(*x, x->rows, x->cols);
    for (int64_t k = 0; k < steps; k++) {
        double twice = k ? 2 : 1;
        mat_add(twice * f->shift, *x, -1, previous);
        mat_multiply(twice * f->scale, f->m, *x, 1, previous);
        mat next = previous;
        previous = *x;
        *x = next;
    }
    mat_free(previous);
}

/* Bursts end before the fastest direction has drowned the slowest. */
static void amplify(const struct iteration *it, const struct filter *f, double degree, mat *x)
{
    double range = -0.4 * log(epsilon(mat_type(*x)));
    int64_t longest = (int64_t)fmax(1, fmin(1e6, range / (it->plan->top_rate * f->degree)));
    for (int64_t left = (int64_t)ceil(degree / f->degree), steps; left > 0; left -= steps) {
        steps = divide_up(left, divide_up(left, longest));
        chebyshev(f, steps, x);
        orthonormalise(*x);
    }
}

static void rayleigh_ritz(struct iteration *it)
{
    mat x = it->ritz.vectors, image = mat_product(it->p->a, x);
    struct eigen small = split_solve((struct problem){mat_hermitian_product(1, adjoint(x), image),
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
    mat_free(image);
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
static bool iterate(struct iteration *it)
{
    const struct problem *p = it->p;
    struct run *run = mat_run(p->a);
    double noise = 30 * epsilon(mat_type(p->a)) * p->norm, allowed = allowed_residual(p);
    it->threshold = fmax(allowed / sqrt((double)it->plan->width), fmin(allowed / 3, noise));
    double planned = log(10 * sqrt((double)p->a.rows) * p->norm / it->threshold) / it->plan->rate;
    double degree = 0.6 * planned, budget = 2.5 * planned + 4;
    struct filter f = make_filter(it, it->plan->squarings);
    it->ritz.vectors = mat_uniform(run, mat_type(p->a), p->a.rows, it->plan->width);
    for (int round = 0; round < MAX_ROUNDS && degree > 0 && degree <= budget; round++) {
        if (round == 2) {
            mat_free(f.m);
            f = make_filter(it, 0);
        }
        amplify(it, &f, degree, &it->ritz.vectors);
        rayleigh_ritz(it);
        budget -= degree;
        degree = degree_left(it);
    }
    mat_free(f.m);
    return degree == 0;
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
