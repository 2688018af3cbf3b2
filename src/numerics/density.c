#include "numerics/density.h"

#include <math.h>

#include "numerics/orthonormal.h"
#include "numerics/tridiagonal.h"

enum { FIRST_STEPS = 32 };

/* Light cells are cut down to this share, so that a plan can place its seam finely. */
static const double FINE_SHARE = 0.02;

struct lanczos {
    mat a, basis;
    mat coefficients; /* row 0: alpha; row 1: beta squared */
    int steps;        /* that were submitted */
    int order;        /* of the quadrature: fewer, once the Krylov space is exhausted */
    double alpha[MAX_LANCZOS_STEPS], beta[MAX_LANCZOS_STEPS];
    double nodes[MAX_LANCZOS_STEPS], first[MAX_LANCZOS_STEPS], last[MAX_LANCZOS_STEPS];
};

double centre_spectrum(mat a)
{
    double centre = mat_trace(a) / (double)a.rows;
    mat_shift(a, -centre);
    return centre;
}

/* Appends w / |w| to the basis, and returns |w|^2. */
static mat append(mat basis, int column, mat w)
{
    mat square = mat_dots(w, w), inverse = mat_copy(square);
    mat_power(inverse, -0.5);
    mat_add_scaled_columns(1, w, inverse, 0, mat_columns(basis, column, 1));
    mat_free(inverse);
    mat_free(w);
    return square;
}

static void lanczos_step(struct lanczos *l)
{
    int j = l->steps++;
    mat q = mat_columns(l->basis, j, 1), w = mat_product(l->a, q);
    mat_add_dots(1, q, w, mat_block(l->coefficients, 0, j, 1, 1));
    project_out(mat_columns(l->basis, 0, j + 1), w);
    project_out(mat_columns(l->basis, 0, j + 1), w);
    mat square = append(l->basis, j + 1, w);
    mat_add(1, square, 0, mat_block(l->coefficients, 1, j, 1, 1));
    mat_free(square);
}

static void read_quadrature(struct lanczos *l)
{
    struct run *run = mat_run(l->a);
    double *numbers = mat_read(mat_columns(l->coefficients, 0, l->steps)), size = 0;
    double eps = epsilon(mat_type(l->a));
    for (l->order = 0; l->order < l->steps;) {
        int j = l->order++;
        l->alpha[j] = numbers[2 * (size_t)j];
        l->beta[j] = sqrt(numbers[2 * (size_t)j + 1]);
        size = fmax(size, fmax(fabs(l->alpha[j]), l->beta[j]));
        if (l->beta[j] <= eps * size) {
            l->beta[j] = eps * size;
            break;
        }
    }
    double *work = run_alloc(run, (int64_t)l->order * (l->order + 3), sizeof(double));
    if (!tridiagonal_eigen(l->order, l->alpha, l->beta, l->nodes, l->first, l->last, work))
        run_fail(run, QEIG_ERROR_ACCURACY, "the Lanczos quadrature did not converge");
    run_free(work);
    run_free(numbers);
}

/* An eigenvalue lies this near to node k. */
static double node_radius(const struct lanczos *l, int k)
{
    return l->beta[l->order - 1] * fabs(l->last[k]);
}

static bool hides_structure(const struct lanczos *l, double flat)
{
    for (int k = 0; k < l->order && l->order == l->steps; k++)
        if (l->first[k] * l->first[k] > HEAVY_SHARE && node_radius(l, k) > flat)
            return true;
    return false;
}

/* With p_k the Lanczos polynomials, the probe's weight beyond x is at most 1 / sum p_k(x)^2. */
static bool weight_is_below(const struct lanczos *l, double x, double weight)
{
    double previous = 0, p = 1, sum = 1;
    for (int k = 0; k < l->order && sum * weight < 1; k++) {
        double next = ((x - l->alpha[k]) * p - (k ? l->beta[k - 1] : 0) * previous) / l->beta[k];
        previous = p;
        p = next;
        sum += p * p;
    }
    return sum * weight >= 1;
}

/* An eigenvalue beyond the bound would need a probe nearly orthogonal to its vector. */
static double bound_beyond(const struct lanczos *l, double node, double direction, double weight)
{
    double size = fmax(fmax(fabs(l->nodes[0]), fabs(l->nodes[l->order - 1])), l->beta[0]);
    double distance = 16 * epsilon(mat_type(l->a)) * size;
    while (distance > 0 && !weight_is_below(l, node + direction * distance, weight))
        distance *= 1.1;
    return node + direction * distance;
}

static void add_cells(struct density *d, double low, double high, double share, double flat)
{
    int pieces = share > HEAVY_SHARE || high - low <= flat ? 1 : (int)ceil(share / FINE_SHARE);
    for (int k = 0; k < pieces; k++) {
        const struct cell *last = d->count ? &d->cells[d->count - 1] : NULL;
        d->cells[d->count++] =
            (struct cell){low + (high - low) * k / pieces, low + (high - low) * (k + 1) / pieces,
                          share / pieces, last ? last->before + last->share : 0};
    }
}

/* Each node's weight is spread as far as its radius, but not past halfway to a neighbour. */
static void fill_cells(struct density *d, const struct lanczos *l, double flat)
{
    double total = 0, single = 1 / (double)d->n;
    for (int k = 0; k < l->order; k++)
        total += fmax(single, l->first[k] * l->first[k]);
    for (int k = 0; k < l->order; k++) {
        double node = l->nodes[k], radius = node_radius(l, k);
        double low = k ? (l->nodes[k - 1] + node) / 2 : d->low;
        double high = k + 1 < l->order ? (l->nodes[k + 1] + node) / 2 : d->high;
        add_cells(d, fmax(low, node - radius), fmin(high, node + radius),
                  fmax(single, l->first[k] * l->first[k]) / total, flat);
    }
}

static struct density *summarise(const struct lanczos *l, double flat, bool sure)
{
    struct density *d = run_alloc(mat_run(l->a), 1, sizeof *d);
    double weight = (sure ? 1e-16 : 1e-5) / (double)l->a.rows;
    d->n = l->a.rows;
    d->inner_low = l->nodes[0];
    d->inner_high = l->nodes[l->order - 1];
    d->low = bound_beyond(l, d->inner_low, -1, weight);
    d->high = bound_beyond(l, d->inner_high, 1, weight);
    fill_cells(d, l, flat);
    return d;
}

/* Steps are cheap in flops but bound by memory, so only a cluster earns more than the first few. */
struct density *density_estimate(mat a, double flat, bool sure)
{
    struct run *run = mat_run(a);
    enum stage before = run_stage(run, STAGE_DENSITY);
    int limit = (int)least(a.rows, clamp(a.rows / 20, FIRST_STEPS, MAX_LANCZOS_STEPS));
    struct lanczos *l = run_alloc(run, 1, sizeof *l);
    l->a = a;
    l->basis = mat_like(a, a.rows, limit + 1);
    l->coefficients = mat_new_tile(run, QEIG_DOUBLE, 2, limit);
    mat_free(append(l->basis, 0, mat_gaussian(run, mat_type(a), a.rows, 1)));
    do {
        for (int goal = (int)least(limit, most(FIRST_STEPS, l->steps * 3 / 2)); l->steps < goal;)
            lanczos_step(l);
        read_quadrature(l);
    } while (l->steps < limit && hides_structure(l, flat));
    struct density *d = summarise(l, flat, sure);
    mat_free(l->basis);
    mat_free(l->coefficients);
    run_free(l);
    run_stage(run, before);
    return d;
}

double density_share_below(const struct density *d, double value)
{
    for (int k = 0; k < d->count; k++) {
        const struct cell *c = &d->cells[k];
        if (value < c->high)
            return c->before +
                   (value > c->low ? c->share * (value - c->low) / (c->high - c->low) : 0);
    }
    return 1;
}

double density_quantile(const struct density *d, double share)
{
    for (int k = 0; k < d->count; k++) {
        const struct cell *c = &d->cells[k];
        if (share < c->before + c->share)
            return c->low + (c->high - c->low) * fmax(0, share - c->before) / c->share;
    }
    return d->cells[d->count - 1].high;
}

double density_uncertainty(const struct density *d, double share)
{
    return sqrt(2 * fmax(share * (1 - share), 1 / (double)d->n) / (double)d->n);
}
