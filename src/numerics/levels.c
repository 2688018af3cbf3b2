/* An error of epsilon |A| wipes out the small values. But A S, for their vectors S, is accurate row
 * by row. It shows what S holds of the large vectors, and once that is gone, S^H A S is a problem
 * with a far smaller norm. Each level solves one such problem. */
#include "numerics/levels.h"

#include "base/order.h"
#include "base/tuning.h"
#include "numerics/components.h"

enum { SAMPLED_VECTORS = 16 };

/* A larger angle is between neighbours of the cut, which have their digits anyway. */
static const double SMALL_ANGLE = 1e-7;

/* One correction leaves less in S^H A S than the rounding of a block this much smaller. */
static const double GAIN_OF_CORRECTION = 1e-18;

/* Below this, the terms of S^H A S underflow. */
static const double LEAST_VALUE = 1e-280;

/* Neighbouring pairs. */
struct range {
    int64_t first, count;
};

static mat vectors_in(const struct eigen *e, struct range r)
{
    return mat_columns(e->vectors, r.first, r.count);
}

static double largest_in(const struct eigen *e, struct range r)
{
    return fmax(fabs(e->values[r.first]), fabs(e->values[r.first + r.count - 1]));
}

static struct range smaller_than(const struct eigen *e, struct range r, double size)
{
    for (; r.count > 0 && e->values[r.first] <= -size; r.count--)
        r.first++;
    while (r.count > 0 && e->values[r.first + r.count - 1] >= size)
        r.count--;
    return r;
}

/* Of a few cuts, the one that lies farthest from any value, so that none goes through a cluster. */
static double place_cut(const struct eigen *e, struct range r, double lowest)
{
    enum { CANDIDATES = 16 };
    double best = 0, widest = -1;
    for (int k = 0; k <= CANDIDATES; k++) {
        double cut = lowest * pow(HIGHEST_CUT / LOWEST_CUT, (double)k / CANDIDATES);
        double clearance = 1e-3; /* enough, so that a lower cut wins */
        for (int64_t j = r.first; j < r.first + r.count; j++)
            clearance = fmin(clearance, fabs(fabs(e->values[j]) / cut - 1));
        best = clearance > widest ? cut : best;
        widest = fmax(widest, clearance);
    }
    return best;
}

/* The few columns of |S| that lie most on the rows with small diagonal entries. */
static mat lightest_columns(mat a, mat s)
{
    mat sizes = mat_magnitudes(s), weighted = mat_copy(sizes), diagonal = mat_diagonal(a);
    mat_replace(&diagonal, mat_magnitudes(diagonal));
    mat_scale_columns(adjoint(weighted), diagonal);
    double *weights = mat_take(mat_dots(sizes, weighted));
    int64_t *order = run_alloc(mat_run(a), s.cols, sizeof *order);
    order_by(weights, 1, s.cols, order);
    mat_replace(&sizes, mat_gather(sizes, order, least(s.cols, SAMPLED_VECTORS)));
    mat_free(weighted);
    mat_free(diagonal);
    run_free(weights);
    run_free(order);
    return sizes;
}

/* Rounding A's entries moves a value by epsilon |s|^H |A| |s|. */
static bool entries_hold_more(mat a, mat s, double top)
{
    mat sample = lightest_columns(a, s), entries = mat_magnitudes(a);
    mat image = mat_product(entries, sample);
    double *weights = mat_take(mat_dots(sample, image)), lightest = INFINITY;
    for (int64_t k = 0; k < sample.cols; k++)
        lightest = fmin(lightest, weights[k]);
    mat_free(sample);
    mat_free(entries);
    mat_free(image);
    run_free(weights);
    return lightest < GRADED_SHARE * top;
}

/* The values in units of `unit`, above the number of their group, as mat_rotation takes them. */
static mat spectrum_of(const struct eigen *e, struct range r, double unit, int group)
{
    double *numbers = run_alloc(mat_run(e->vectors), 2 * r.count, sizeof *numbers);
    for (int64_t k = 0; k < r.count; k++) {
        numbers[2 * k] = e->values[r.first + k] / unit;
        numbers[2 * k + 1] = group;
    }
    mat spectrum = mat_from_numbers(mat_run(e->vectors), numbers, 2, r.count);
    run_free(numbers);
    return spectrum;
}

/* A S / unit */
static mat image_of(mat a, mat s, double unit)
{
    mat image = mat_product(a, s);
    mat_fill(image, 0, 1 / unit);
    return image;
}

/* S += L K and L -= S K^H, for the first-order rotation K = L^H A S / gap. */
static void decouple(const struct eigen *e, struct range large, struct range small, mat image,
                     double unit)
{
    if (large.count == 0)
        return;
    mat l = vectors_in(e, large), s = vectors_in(e, small), k = mat_product(adjoint(l), image);
    mat of_l = spectrum_of(e, large, unit, 0), of_s = spectrum_of(e, small, unit, 1);
    mat_replace(&k, mat_rotation(k, of_l, of_s, SMALL_ANGLE));
    mat_multiply(1, l, k, 1, s);
    mat_multiply(-1, s, adjoint(k), 1, l);
    mat_free(k);
    mat_free(of_l);
    mat_free(of_s);
}

/* S^H A S / unit, once S is clear of the large vectors. */
static mat project_on_small(mat a, const struct eigen *e, struct range small, double unit)
{
    int64_t end = small.first + small.count;
    mat s = vectors_in(e, small), image = image_of(a, s, unit);
    decouple(e, (struct range){0, small.first}, small, image, unit);
    decouple(e, (struct range){end, e->count - end}, small, image, unit);
    mat_replace(&image, image_of(a, s, unit));
    mat_replace(&image, mat_hermitian_product(1, adjoint(s), image));
    return image;
}

/* The pairs of H = S^H A S / unit, which it frees, replace those of S. */
static void solve_projected(const struct problem *p, mat h, struct eigen *e, struct range small,
                            double unit)
{
    struct eigen found = solve_on_own_scale(subproblem(p, h, p->delta));
    run_stage(mat_run(e->vectors), STAGE_LEVELS);
    for (int64_t k = 0; k < small.count; k++)
        e->values[small.first + k] = found.values[k] * unit;
    mat_replace(&found.vectors, mat_product(vectors_in(e, small), found.vectors));
    mat_add(1, found.vectors, 0, vectors_in(e, small));
    eigen_free(&found);
}

/* Across a wide gap, what one correction leaves may still outweigh the block. */
static void solve_level(const struct problem *p, mat a, struct eigen *e, struct range small,
                        double unit)
{
    mat h = project_on_small(a, e, small, unit);
    while (mat_frobenius(h) < GAIN_OF_CORRECTION && unit * GAIN_OF_CORRECTION > LEAST_VALUE) {
        unit *= GAIN_OF_CORRECTION;
        mat_replace(&h, project_on_small(a, e, small, unit));
    }
    solve_projected(p, h, e, small, unit);
}

/* A Rayleigh quotient's error is the square of its vector's. It may move a value only as far as the
 * value's own level leaves open, which `doubts` says. */
static void take_quotients(mat a, bool orthonormal, struct eigen *e, struct range r,
                           const double *doubts)
{
    mat v = vectors_in(e, r), image = mat_product(a, v);
    double *quotients = mat_take(mat_dots(v, image)), *squares = mat_take(mat_dots(v, v));
    for (int64_t k = 0; k < r.count; k++) {
        double quotient = quotients[k] / (orthonormal ? squares[k] : 1);
        if (fabs(quotient - e->values[r.first + k]) <= doubts[r.first + k])
            e->values[r.first + k] = quotient;
    }
    mat_free(image);
    run_free(quotients);
    run_free(squares);
}

/* What S holds of the large vectors moves a value by its square alone. While no value is far below
 * the solve's error, that leaves the wanted digits, and only those that lack them need a level. */
static struct levels resolve_shallow(const struct problem *p, mat a, struct eigen *e, double wanted)
{
    struct range all = {0, e->count};
    double norm = largest_in(e, all);
    if (smaller_than(e, all, wanted * norm).count == 0)
        return (struct levels){.finest = norm};
    struct range small = smaller_than(e, all, place_cut(e, all, wanted * norm));
    mat s = vectors_in(e, small);
    if (!entries_hold_more(a, s, norm))
        return (struct levels){.finest = largest_in(e, small)};
    mat image = image_of(a, s, norm);
    solve_projected(p, mat_hermitian_product(1, adjoint(s), image), e, small, norm);
    mat_free(image);
    return (struct levels){.count = 1, .finest = largest_in(e, small)};
}

static struct levels resolve_deep(const struct problem *p, mat a, bool orthonormal, struct eigen *e,
                                  double wanted)
{
    struct run *run = mat_run(a);
    struct levels levels = {0};
    struct range all = {0, e->count}, open = all;
    double norm = largest_in(e, all);
    double *doubts = run_alloc(run, e->count, sizeof *doubts);
    for (;;) {
        double top = largest_in(e, open);
        for (int64_t k = open.first; k < open.first + open.count; k++)
            doubts[k] = resolution_for(QEIG_DOUBLE, e->count, top);
        levels.finest = top;
        if (top < LEAST_VALUE || smaller_than(e, open, fmin(wanted, LOWEST_CUT) * top).count == 0)
            break;
        open = smaller_than(e, open, place_cut(e, open, top * LOWEST_CUT));
        if (!entries_hold_more(a, vectors_in(e, open), top))
            break;
        solve_level(p, a, e, open, top);
        levels.count++;
    }
    struct range lacking =
        smaller_than(e, all, norm * (levels.count ? share_with_digits(14) : wanted));
    if (lacking.count > 0 && (levels.count > 0 || wanted > LOWEST_CUT))
        take_quotients(a, orthonormal, e, lacking, doubts);
    run_free(doubts);
    return levels;
}

struct levels resolve_levels(const struct problem *p, mat a, bool orthonormal, struct eigen *e)
{
    struct range all = {0, e->count};
    double wanted = share_with_digits(run_settings(mat_run(a))->digits), norm = largest_in(e, all);
    bool shallow = wanted <= LOWEST_CUT && norm > LEAST_VALUE &&
                   smaller_than(e, all, SHALLOW_GRADING * norm).count == 0;
    run_stage(mat_run(a), STAGE_LEVELS);
    struct levels levels =
        shallow ? resolve_shallow(p, a, e, wanted) : resolve_deep(p, a, orthonormal, e, wanted);
    eigen_select(e, (struct slice){0});
    return levels;
}
