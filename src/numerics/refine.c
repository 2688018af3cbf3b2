/* With R = A V - V Lambda and N = I - V^H V, the orthonormalised V sees A as Lambda + C, where
 * C = V^H R + (Lambda N - N Lambda) / 2. Weak couplings are removed to first order by the rotation
 * K = C / gap; neighbouring eigenvalues are grouped, and each group is diagonalised exactly.
 * After Ogita and Aishima, Japan J. Indust. Appl. Math. 35 (2018). */
#include "numerics/refine.h"

#include <math.h>
#include <string.h>

#include "base/order.h"
#include "numerics/certificate.h"

enum { MAX_STEPS = 5, GROUP = 64 };

/* The largest angle that a first-order rotation may have. */
static const double WEAK = 0.01;

/* Beyond these, in N and in C / |A|, a guess is too poor to be worth the steps. */
static const double POOR_DEFECT = 0.05, POOR_COUPLING = 0.003;

struct step {
    const struct problem *p;
    mat coupling, defect, spectrum;
};

struct group {
    const struct step *step;
    int64_t first, size;
    double *values;
    mat vectors;
};

static void sort_by_rayleigh_quotients(struct eigen *e, mat *image)
{
    int64_t *order = run_alloc(mat_run(*image), e->count, sizeof *order);
    e->values = mat_take(mat_dots(e->vectors, *image));
    order_by(e->values, 1, e->count, order);
    mat_replace(image, mat_gather(*image, order, e->count));
    eigen_pick(e, order, e->count);
    run_free(order);
}

static mat describe_spectrum(const struct eigen *e, const struct group *groups, int64_t count)
{
    struct run *run = mat_run(e->vectors);
    double *numbers = run_alloc(run, 2 * e->count, sizeof(double));
    for (int64_t k = 0, g = 0; k < e->count; k++) {
        g += g + 1 < count && k == groups[g + 1].first;
        numbers[2 * k] = e->values[k];
        numbers[2 * k + 1] = (double)g;
    }
    mat spectrum = mat_from_numbers(run, numbers, 2, e->count);
    run_free(numbers);
    return spectrum;
}

/* Infinity if an entry is not finite. */
static double longest_column(mat a)
{
    mat dots = mat_dots(a, a);
    double *squares = mat_read_unchecked(dots), longest = 0;
    for (int64_t j = 0; j < a.cols; j++)
        longest = isnan(squares[j]) ? INFINITY : fmax(longest, squares[j]);
    run_free(squares);
    mat_free(dots);
    return sqrt(longest);
}

/* False, before most of the work, if the vectors are nowhere near. */
static bool measure_errors(struct step *s, struct eigen *e)
{
    mat residual = mat_product(s->p->a, e->vectors);
    if (!e->values)
        sort_by_rayleigh_quotients(e, &residual);
    s->spectrum = describe_spectrum(e, NULL, 0);
    mat_add_scaled_columns(-1, e->vectors, mat_rows(s->spectrum, 0, 1), 1, residual);
    if (longest_column(residual) >
        POOR_DEFECT * fmax(s->p->norm, fmax(-e->values[0], e->values[e->count - 1]))) {
        mat_free(residual);
        return false;
    }
    s->coupling = mat_hermitian_product(1, adjoint(e->vectors), residual);
    mat_free(residual);
    s->defect = mat_hermitian_product(-1, adjoint(e->vectors), e->vectors);
    mat_shift(s->defect, 1);
    mat_couple(s->coupling, s->defect, s->spectrum);
    return true;
}

/* A group ends where no strong coupling crosses: at the widest such gap near the usual size. */
static int64_t end_of_group(const double *values, const double *reach, int64_t first, int64_t n,
                            int64_t usual)
{
    int64_t best = 0;
    double farthest = 0;
    for (int64_t end = first + 1; end < n; end++) {
        farthest = fmax(farthest, reach[end - 1]);
        if (best && end - first > usual)
            return best;
        if (farthest >= (double)end)
            continue;
        if (best - first < usual / 2 ||
            values[end] - values[end - 1] > values[best] - values[best - 1])
            best = end;
    }
    return best && n - first > usual ? best : n;
}

static int64_t form_groups(const struct step *s, struct eigen *e, struct group *groups)
{
    int64_t n = e->count, count = 0;
    int64_t usual = least(GROUP, run_settings(mat_run(e->vectors))->leaf);
    double negligible = allowed_residual(s->p) / (4 * sqrt((double)n));
    double *reach = mat_take(mat_reach(s->coupling, s->spectrum, WEAK, negligible));
    for (int64_t first = 0, end; first < n; first = end) {
        end = end_of_group(e->values, reach, first, n, usual);
        groups[count++] = (struct group){s, first, end - first, e->values + first,
                                         mat_columns(e->vectors, first, end - first)};
    }
    run_free(reach);
    return count;
}

/* V += V (N / 2 + K + K^2 / 2). The last term keeps V orthonormal to second order. */
static void rotate(const struct step *s, mat v)
{
    mat turn = mat_rotation(s->coupling, s->spectrum, s->spectrum, WEAK);
    double angle = longest_column(turn);
    /* It is worth its product only if this step can be the last. */
    if (angle * angle > s->p->delta / 8 &&
        angle * longest_column(s->coupling) < allowed_residual(s->p))
        mat_multiply(-1, adjoint(turn), turn, 1, s->defect);
    mat_add(0.5, s->defect, 1, turn);
    mat change = mat_product(v, turn);
    mat_free(turn);
    mat_add(1, change, 1, v);
    mat_free(change);
}

static void solve_group(void *item)
{
    struct group *g = item;
    struct run *run = mat_run(g->vectors);
    double centre = g->values[g->size / 2];
    mat values = mat_from_numbers(run, g->values, 1, g->size);
    mat_fill(values, -centre, 1);
    mat block = mat_from_diagonal(values, mat_type(g->vectors));
    mat_free(values);
    mat_add(1, mat_block(g->step->coupling, g->first, g->first, g->size, g->size), 1, block);
    const struct problem *p = g->step->p;
    struct eigen e = p->solve(subproblem(p, block, p->delta / 2));
    eigen_shift(&e, centre);
    memcpy(g->values, e.values, (size_t)g->size * sizeof(double));
    mat_replace(&e.vectors, mat_product(g->vectors, e.vectors));
    mat_add(1, e.vectors, 0, g->vectors);
    eigen_free(&e);
}

static bool correct(struct step *s, struct eigen *e)
{
    struct run *run = mat_run(e->vectors);
    struct group *groups = run_alloc(run, e->count, sizeof *groups);
    int64_t count = form_groups(s, e, groups);
    bool separated = count > 1 || e->count <= run_settings(run)->leaf;
    if (separated) {
        mat_replace(&s->spectrum, describe_spectrum(e, groups, count));
        rotate(s, e->vectors);
        mat_replace(&s->defect, (mat){0});
        run_each(run, solve_group, groups, sizeof *groups, count);
        eigen_select(e, (struct slice){0});
    }
    run_free(groups);
    return separated;
}

static bool newton_step(struct problem *p, struct eigen *e)
{
    struct step s = {.p = p};
    bool near = measure_errors(&s, e) && longest_column(s.defect) < POOR_DEFECT;
    if (near) /* unit vectors' Rayleigh quotients are within the norm */
        p->norm = fmax(p->norm, 0.9 * fmax(fabs(e->values[0]), fabs(e->values[e->count - 1])));
    near = near && longest_column(s.coupling) <= POOR_COUPLING * p->norm && correct(&s, e);
    mat_free(s.coupling);
    mat_free(s.defect);
    mat_free(s.spectrum);
    return near;
}

bool refine(const struct problem *p, struct eigen *e)
{
    struct run *run = mat_run(p->a);
    struct problem own = *p;
    double before = INFINITY;
    run_stage(run, STAGE_REFINE);
    for (int k = 0; k < MAX_STEPS && newton_step(&own, e); k++) {
        run_tally(run)->refinements++;
        struct certificate c = certify_pairs(p->a, (mat){0}, e, own.norm, 0.7 * p->delta, false);
        double error = fmax(c.residual, c.orthogonality);
        if (c.met || error > before / 4)
            return c.met;
        before = error;
    }
    return false;
}
