#include "numerics/norm.h"

#include <math.h>

enum {
    PROBES = 4,
    MAX_STEPS = 48,
    LEAST_SQUARINGS = 4,
    MOST_SQUARINGS = 12,
    NORM_STEPS = 8,
    TINY = 48
};

/* A Gaussian probe's component along the top singular vector is below this with probability 0.04,
 * and those of all four probes with probability 2.6e-6. */
static const double UNLIKELY_COMPONENT = 0.05;

static void apply_diagonal(mat diagonal, mat *x)
{
    if (!mat_exists(diagonal))
        return;
    mat_replace(x, mat_copy(*x));
    mat_scale_columns(adjoint(*x), diagonal);
}

static mat apply_term(const struct term *term, mat x, bool transposed)
{
    mat y = mat_retain(x);
    if (!transposed)
        apply_diagonal(term->diagonal, &y);
    for (int k = 0; k < MAX_FACTORS; k++) {
        mat factor = term->factors[transposed ? k : MAX_FACTORS - 1 - k];
        if (mat_exists(factor))
            mat_replace(&y, mat_product(transposed ? adjoint(factor) : factor, y));
    }
    if (transposed)
        apply_diagonal(term->diagonal, &y);
    return y;
}

static mat apply_expression(const void *self, mat x, bool transposed)
{
    const struct term *terms = ((const struct expression *)self)->terms;
    mat sum = apply_term(&terms[0], x, transposed);
    double scale = terms[0].coefficient;
    for (int k = 1; k < MAX_TERMS && terms[k].coefficient != 0; k++, scale = 1) {
        mat y = apply_term(&terms[k], x, transposed);
        mat_add(terms[k].coefficient, y, scale, sum);
        mat_free(y);
    }
    if (scale != 1)
        mat_fill(sum, 0, scale);
    return sum;
}

struct linear_map as_map(const struct expression *expression)
{
    mat last = {0};
    for (int k = 0; k < MAX_FACTORS; k++)
        if (mat_exists(expression->terms[0].factors[k]))
            last = expression->terms[0].factors[k];
    return (struct linear_map){mat_run(last), mat_type(last), last.cols, apply_expression,
                               expression};
}

/* Normalises the probes, adds the logarithms of their lengths to `growth`, and returns the
 * greatest length. */
static double renormalise(mat x, double growth[PROBES])
{
    mat lengths = mat_dots(x, x);
    double *squares = mat_read(lengths), longest = 0;
    for (int j = 0; j < PROBES; j++) {
        growth[j] += log(squares[j]) / 2;
        longest = fmax(longest, sqrt(squares[j]));
    }
    mat_power(lengths, -0.5);
    mat_scale_columns(x, lengths);
    mat_free(lengths);
    run_free(squares);
    return longest;
}

/* After q steps |x_q| >= norm^q |g|, where g is the probe's component along the top singular
 * vector. That bounds the norm from above, as the last step's gain does from below. */
static double upper_bound(const double growth[PROBES], int steps)
{
    double largest = -INFINITY;
    for (int j = 0; j < PROBES; j++)
        largest = fmax(largest, growth[j]);
    return exp((largest - log(UNLIKELY_COMPONENT)) / steps);
}

struct estimate norm_against(struct linear_map map, double limit, int steps)
{
    struct estimate estimate = {.within = map.cols == 0};
    if (estimate.within)
        return estimate;
    double growth[PROBES] = {0};
    mat x = mat_gaussian(map.run, map.type, map.cols, PROBES);
    if (!(renormalise(x, growth) > 0)) /* empty probes would pass any matrix */
        run_fail(map.run, QEIG_ERROR_RUNTIME, "the tasks of a check gave no result");
    for (int step = 1; step <= MAX_STEPS; step++) {
        mat_replace(&x, map.apply(map.self, x, step % 2 == 0));
        estimate.value = fmax(estimate.value, renormalise(x, growth));
        estimate.bound = fmax(estimate.value, upper_bound(growth, step));
        estimate.within = estimate.bound <= limit;
        if ((estimate.within && step >= steps) || (estimate.value > limit && step >= 2))
            break;
    }
    mat_free(x);
    return estimate;
}

/* The Frobenius norm bounds the 2-norm, and that of (M^H M)^k comes within a factor n^(1/4k) of
 * its power. Frees M. */
static double bound_by_squarings(mat m, double limit, int at_least)
{
    double size = mat_frobenius(m), bound = size;
    for (int k = 1; size > 0 && k <= MOST_SQUARINGS && (k <= at_least || bound > limit); k++) {
        mat_fill(m, 0, 1 / size);
        mat_replace(&m, mat_hermitian_product(1, adjoint(m), m));
        size = mat_frobenius(m);
        bound *= pow(size, ldexp(1, -k));
    }
    mat_free(m);
    return bound;
}

struct estimate norm_certified(struct linear_map map, double limit, int steps)
{
    bool verify = run_settings(map.run)->verify;
    if (map.cols == 0 || (!verify && map.cols > TINY))
        return norm_against(map, limit, steps);
    mat identity = mat_identity(map.run, map.type, map.cols);
    mat whole = map.apply(map.self, identity, false);
    mat_free(identity);
    double bound = bound_by_squarings(whole, limit, verify ? LEAST_SQUARINGS : 0);
    return (struct estimate){.value = bound, .bound = bound, .within = bound <= limit};
}

struct sought {
    struct linear_map map;
    double norm;
};

static void seek_norm(void *item)
{
    struct sought *s = item;
    s->norm = norm_against(s->map, INFINITY, NORM_STEPS).value;
}

void norms_of_both(const struct linear_map maps[2], double norms[2])
{
    struct sought both[] = {{.map = maps[0]}, {.map = maps[1]}};
    run_each(maps[0].run, seek_norm, both, sizeof *both, 2);
    norms[0] = both[0].norm;
    norms[1] = both[1].norm;
}

double norm_of(mat a)
{
    return norm_against(as_map(&(struct expression){{{1, .factors = {a}}}}), INFINITY, NORM_STEPS)
        .value;
}
