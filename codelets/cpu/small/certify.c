/* One group of probes G goes through each map M. For a matrix with no more columns than a group, G
 * is the identity, and |M G| is M's Frobenius norm. Otherwise G is Gaussian, |M G|^2 estimates that
 * norm for each probe, and it is at least |M|^2 times a chi-squared variable. */
#include <string.h>

#include "codelets/cpu/small/small.h"

/* What chi-squared with 6, 12 and 24 degrees stays below with a chance of 3e-6. */
static double unlikely_sum(int probes)
{
    return probes == 6 ? 0.052 : probes == 12 ? 0.72 : 3.6;
}

/* No result depends on them. */
const double *small_gaussians(int64_t count, int64_t seed)
{
    static _Thread_local int64_t drawn, drawn_for;
    double *numbers =
        (double *)scratch_of(SLOT_PROBES, dense_bytes(QEIG_DOUBLE, most(count, drawn), 1));
    if (numbers && (count > drawn || seed != drawn_for)) {
        cpu_gaussian(&(struct call){.w = {dense(numbers, QEIG_DOUBLE, (int)count, 1)},
                                    .p.key = scramble(~(uint64_t)seed)});
        drawn_for = seed;
        drawn = count;
    }
    drawn = numbers ? drawn : 0;
    return numbers;
}

struct probes {
    const struct small *s;
    int group;
    double *g, *x, *y, *image, *spare;
    double residual, defect; /* estimates */
    double residual_bound, defect_bound;
};

/* False if there is no memory. */
static bool draw(const struct probes *p, int rows)
{
    int64_t count = (int64_t)rows * p->group;
    const double *numbers = rows > p->group ? small_gaussians(count, p->s->request.seed) : NULL;
    if (numbers)
        memcpy(p->g, numbers, (size_t)count * sizeof *numbers);
    else
        memset(p->g, 0, (size_t)count * sizeof *numbers);
    for (int64_t k = 0; rows <= p->group && k < rows; k++)
        p->g[k * p->group + k] = 1;
    return numbers || rows <= p->group;
}

/* |X - factor Y|^2 over `rows` rows. */
static double distance(const struct probes *p, const double *x, double factor, const double *y,
                       int64_t rows)
{
    enum { SUMS = 6 };
    double sums[SUMS] = {0};
    for (int64_t at = 0; at < rows * p->group; at += SUMS)
        for (int k = 0; k < SUMS; k++)
            sums[k] += (x[at + k] - factor * y[at + k]) * (x[at + k] - factor * y[at + k]);
    return sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5];
}

/* A figure that is not a number stays one. */
static double worse(double figure, double other)
{
    return other <= figure || isnan(figure) ? figure : other;
}

static void note(struct probes *p, int columns, double residual_squares, double defect_squares)
{
    bool exact = columns <= p->group;
    double mean = exact ? 1 : p->group, floor = exact ? 1 : unlikely_sum(p->group);
    p->residual = worse(p->residual, sqrt(residual_squares / mean));
    p->defect = worse(p->defect, sqrt(defect_squares / mean));
    p->residual_bound = worse(p->residual_bound, sqrt(residual_squares / floor));
    p->defect_bound = worse(p->defect_bound, sqrt(defect_squares / floor));
}

/* Whole blocks of rows, so that a product adds nothing but zeros outside a column's own. */
static void multiply_on_supports(const struct small *s, bool transposed, const double *b, double *c)
{
    int64_t group = s->request.kernels->group;
    memset(c, 0, (size_t)small_group_size(s) * sizeof *c);
    for (int64_t j = 0; j < s->count; j++) {
        const struct pair *pair = &s->division.pairs[s->first + j];
        int64_t top = pair->top & -ROWS_IN_BLOCK;
        int rows = (int)(least(s->t.n, divide_up(pair->end, ROWS_IN_BLOCK) * ROWS_IN_BLOCK) - top);
        s->request.kernels->multiply(
            &(struct group_product){.rows = transposed ? 1 : rows,
                                    .depth = transposed ? rows : 1,
                                    .a = s->v + top + j * s->ld,
                                    .a_down = 1,
                                    .a_across = 1,
                                    .b = b + (transposed ? top : j) * group,
                                    .c = c + (transposed ? j : top) * group,
                                    .b_step = 1,
                                    .c_step = 1,
                                    .mode = transposed ? PRODUCT_SETS : PRODUCT_ADDS});
    }
}

/* C = V B, or V^T B, with V's columns as real vectors. */
static void multiply_by_v(const struct small *s, bool transposed, const double *b, double *c)
{
    int rows = s->parts * s->t.n;
    if (small_has_supports(s)) {
        multiply_on_supports(s, transposed, b, c);
        return;
    }
    s->request.kernels->multiply(&(struct group_product){.rows = transposed ? s->count : rows,
                                                         .depth = transposed ? rows : s->count,
                                                         .a = s->v,
                                                         .a_down = transposed ? s->ld : 1,
                                                         .a_across = transposed ? 1 : s->ld,
                                                         .b = b,
                                                         .c = c,
                                                         .b_step = 1,
                                                         .c_step = 1});
}

/* The imaginary part of V^H X is V^T (-i X). */
static double imaginary_squares(const struct probes *p, const double *x)
{
    int64_t group = p->group;
    for (int64_t at = 0; at < 2 * group * p->s->t.n; at += 2 * group) {
        for (int64_t k = at; k < at + group; k++) {
            p->y[k] = x[k + group];
            p->y[k + group] = -x[k];
        }
    }
    multiply_by_v(p->s, true, p->y, p->image);
    return distance(p, p->image, 0, p->g, p->s->count);
}

/* A V - B V Lambda, and V^H B V - I. */
static void probe_pairs(struct probes *p)
{
    const struct small *s = p->s;
    for (int64_t j = 0; j < s->count; j++)
        for (int k = 0; k < p->group; k++)
            p->image[j * p->group + k] = s->values[j] * p->g[j * p->group + k];
    multiply_by_v(s, false, p->g, p->x);
    multiply_by_v(s, false, p->image, p->y);
    small_apply_a(s, p->x, p->image);
    double residual = distance(p, p->image, s->t_size, small_apply_b(s, p->y, p->spare),
                               (int64_t)s->parts * s->t.n);
    const double *weighted = small_apply_b(s, p->x, p->spare);
    multiply_by_v(s, true, weighted, p->image);
    double defect = distance(p, p->image, 1, p->g, s->count);
    note(p, s->count, residual, defect + (s->parts > 1 ? imaginary_squares(p, weighted) : 0));
}

/* With W = U^-1 Q D: A W - B W T, and W^H B W - I. */
static void probe_similarity(struct probes *p)
{
    const struct small *s = p->s;
    int64_t group = p->group, n = s->t.n, rows = s->parts * n;
    for (int64_t i = 0; i < n; i++) {
        const double *here = p->g + i * group, *above = here - (i > 0) * group,
                     *below = here + (i + 1 < n) * group;
        for (int k = 0; k < group; k++)
            p->y[i * group + k] =
                s->t.e[i - 1] * above[k] + s->t.d[i] * here[k] + s->t.e[i] * below[k];
    }
    for (int k = 0; s->phases && k < 2; k++)
        s->request.kernels->apply_phases(s->phases, (int)n, k ? p->y : p->g);
    memcpy(p->x, p->g, (size_t)(rows * group) * sizeof *p->x);
    small_apply_q(s, false, p->x, 2); /* and y, which follows it */
    small_solve_with_u(s, false, p->x, 2);
    small_apply_a(s, p->x, p->image);
    double residual = distance(p, p->image, s->t_size, small_apply_b(s, p->y, p->spare), rows);
    double *back = small_apply_b(s, p->x, p->spare) == p->x ? p->x : p->spare;
    small_solve_with_u(s, true, back, 1);
    small_apply_q(s, true, back, 1);
    note(p, (int)n, residual, distance(p, back, 1, p->g, rows));
}

/* Do Sturm counts put each value within `margin` of the one of its rank? */
static bool counts_confirm(const struct small *s, double margin, double *points)
{
    for (int64_t k = 0; k < s->count; k++) {
        points[2 * k] = s->values[k] - margin;
        points[2 * k + 1] = s->values[k] + margin;
    }
    tridiagonal_count(s->request.kernels, &s->t, points, 2 * s->count);
    for (int64_t k = 0; k < s->count; k++)
        if (isnan(s->values[k]) || points[2 * k] > (double)(s->first + k) ||
            points[2 * k + 1] <= (double)(s->first + k))
            return false;
    return true;
}

/* Vectors vouch for their values, but only all of them for which values those are. */
struct small_certificate small_certify(const struct small *s)
{
    const struct small_request *r = &s->request;
    int64_t size = small_group_size(s);
    double *memory =
        (double *)scratch_of(SLOT_SHARE, dense_bytes(QEIG_DOUBLE, size, 1 + TRIAL_SPACE));
    if (!memory)
        return (struct small_certificate){.met = false};
    struct probes p = {.s = s,
                       .group = r->kernels->group,
                       .g = memory,
                       .x = memory + size,
                       .y = memory + 2 * size,
                       .image = memory + 3 * size,
                       .spare = memory + 4 * size};
    double norm = s->count ? fmax(s->norm, fmax(-s->values[0], s->values[s->count - 1])) : s->norm;
    bool counted = !r->with_vectors || s->count < s->t.n, sound = true;
    double margin = counted ? resolution_for(QEIG_DOUBLE, s->t.n, norm) + 1e-17 : 0;
    if (r->with_vectors && s->count > 0 && (sound = draw(&p, s->count)))
        probe_pairs(&p);
    if (counted && (sound = sound && counts_confirm(s, margin, p.x) && draw(&p, s->t.n)))
        probe_similarity(&p);
    double reach = s->overlap.u ? s->overlap.norm_inverse : 1;
    double scale = s->overlap.u ? s->overlap.norm_a * reach : fmax(norm * s->t_size, DBL_MIN);
    double error = (p.residual_bound / sqrt(1 - r->delta) + epsilon(r->type) * scale) * reach +
                   (r->with_vectors ? 0 : margin * s->t_size);
    return (struct small_certificate){.residual = p.residual / scale,
                                      .orthogonality = p.defect,
                                      .value_bound = ldexp(error, s->exponent),
                                      .met = sound && p.residual_bound <= r->delta * scale &&
                                             p.defect_bound <= r->delta};
}
