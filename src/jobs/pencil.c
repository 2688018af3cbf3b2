#include "jobs/pencil.h"

#include <inttypes.h>
#include <math.h>

#include "base/tuning.h"
#include "numerics/components.h"
#include "tile/placement.h"

static void require_positive_pivots(mat l)
{
    mat diagonal = mat_diagonal(l);
    double *pivots = mat_read_unchecked(diagonal);
    for (int64_t k = 0; k < l.rows; k++)
        if (!(pivots[k] > 0))
            run_fail(mat_run(l), QEIG_ERROR_INPUT,
                     "the overlap matrix is not positive definite: its leading minor of order "
                     "%" PRId64 " is not positive. If it is singular, " THRESHOLD_ADVICE,
                     k + 1);
    run_free(pivots);
    mat_free(diagonal);
}

static struct pencil by_cholesky(mat b, bool with_inverse)
{
    struct pencil pencil = {.l = mat_cholesky(b)};
    mat_free(b);
    require_positive_pivots(pencil.l);
    if (with_inverse) {
        pencil.m = mat_identity(mat_run(pencil.l), mat_type(pencil.l), pencil.l.rows);
        mat_invert_adjoint(pencil.m, pencil.l);
    }
    return pencil;
}

static mat apply_inverse(const void *l, mat x, bool transposed)
{
    mat y = mat_copy(x);
    mat_substitute(*(const mat *)l, !transposed, y);
    return y;
}

/* The solves are a chain of small tasks, so the two norms are found side by side. */
static void measure_factors(struct pencil *pencil)
{
    mat l = pencil->l;
    struct linear_map maps[] = {
        as_map(&(struct expression){{{1, .factors = {l}}}}),
        mat_exists(pencil->m)
            ? as_map(&(struct expression){{{1, .factors = {pencil->m}}}})
            : (struct linear_map){mat_run(l), mat_type(l), l.cols, apply_inverse, &l}};
    double norms[2];
    norms_of_both(maps, norms);
    pencil->norm_l = norms[0];
    pencil->norm_m = norms[1];
}

static mat times_power(mat u, const double *values, double exponent)
{
    mat factors = mat_from_numbers(mat_run(u), values, 1, u.cols),
        product = mat_like(u, u.rows, u.cols);
    mat_power(factors, exponent);
    mat_add_scaled_columns(1, u, factors, 0, product);
    mat_free(factors);
    return product;
}

/* The certificate sees only what is kept, so B's own pairs need one too. */
static struct pencil by_eigenpairs(struct job *job, mat b, double threshold)
{
    struct run *run = mat_run(b);
    double delta = resolution_for(mat_type(b), b.rows, 8);
    struct eigen e = solve_components(job_problem(job, mat_copy(b), delta, job->overlap.largest));
    double top = e.values[e.count - 1];
    run_stage(run, STAGE_OVERLAP);
    if (top <= 0 || e.values[0] < -fmax(threshold, delta) * top)
        run_fail(run, QEIG_ERROR_INPUT,
                 "the overlap matrix is not positive semidefinite: it has the eigenvalue %.6g",
                 ldexp(e.values[0], job->overlap.exponent));
    if (!certify_pairs(b, (mat){0}, &e, top, 4 * delta, true).met)
        run_fail(run, QEIG_ERROR_ACCURACY,
                 "the overlap matrix's own eigenpairs miss their certificate");
    eigen_select(&e, (struct slice){BY_VALUE, .low = threshold * top, .high = INFINITY});
    job->dropped_directions = b.rows - e.count;
    struct pencil pencil = {.l = times_power(e.vectors, e.values, 0.5),
                            .m = times_power(e.vectors, e.values, -0.5),
                            .kept = mat_retain(e.vectors)};
    eigen_free(&e);
    mat_free(b);
    return pencil;
}

struct pencil pencil_factor(struct run *run, struct job *job, bool with_inverse)
{
    const struct settings *settings = run_settings(run);
    if (!job->overlap.present)
        return (struct pencil){.norm_l = 1, .norm_m = 1, .type = 1};
    if (settings->overlap_threshold > 0)
        job->aim = fmin(job->aim, SINGLE_DELTA / 4);
    mat b = mat_import(run, &job->overlap, job_type(job));
    run_stage(run, STAGE_OVERLAP);
    struct pencil pencil = settings->overlap_threshold > 0
                               ? by_eigenpairs(job, b, settings->overlap_threshold)
                               : by_cholesky(b, with_inverse || settings->overlap_type != 1);
    pencil.type = settings->overlap_type;
    measure_factors(&pencil);
    job_note_overlap(job, settings, pencil.norm_l * pencil.norm_m);
    if (job->want.kind == BY_INDEX && job->want.end > pencil.l.cols)
        run_fail(run, QEIG_ERROR_INPUT,
                 "the threshold leaves only %" PRId64 " directions, and %" PRId64 " are needed",
                 pencil.l.cols, job->want.end);
    return pencil;
}

void pencil_free(struct pencil *pencil)
{
    mat_free(pencil->l);
    mat_free(pencil->m);
    mat_free(pencil->kept);
}

/* A residual of the standard problem comes back multiplied by L. */
static double reduced_delta(const struct job *job, const struct pencil *pencil)
{
    double aim = job->aim / (pencil->norm_l * pencil->norm_m) / (job->cautious ? 16 : 1);
    return fmax(aim, fmin(job->aim, 100 * epsilon(job_type(job))));
}

static enum triangle shape_of(const struct pencil *pencil, bool of_l)
{
    return mat_exists(pencil->kept) ? FULL : of_l ? LOWER : UPPER;
}

static mat standard_form(mat a, const struct pencil *pencil)
{
    bool of_l = pencil->type != 1;
    run_stage(mat_run(a), STAGE_OVERLAP);
    if (!of_l && !mat_exists(pencil->kept)) {
        mat_standard_form(a, pencil->l);
        return a;
    }
    mat c = mat_congruence(a, of_l ? pencil->l : pencil->m, shape_of(pencil, of_l));
    mat_free(a);
    return c;
}

struct problem pencil_reduce(struct run *run, const struct job *job, const struct pencil *pencil,
                             bool may_use_single)
{
    const struct settings *settings = run_settings(run);
    double delta = reduced_delta(job, pencil);
    bool has_edges = job->want.kind == BY_VALUE, has_overlap = mat_exists(pencil->l);
    bool single = may_use_single && !has_edges && settings->mixed && !job->cautious &&
                  delta >= SINGLE_DELTA / 2 && job->a.m.rows > settings->leaf;
    qeig_type working = single ? as_single(job_type(job)) : job_type(job);
    mat a = mat_import(run, &job->a, has_overlap ? job_type(job) : working);
    if (has_overlap) {
        a = standard_form(a, pencil);
        mat_replace(&a, mat_as(a, working));
    }
    struct problem p =
        job_problem(job, a, delta, has_overlap || has_edges ? norm_of(a) : job->a.largest);
    p.want = job->want;
    if (has_edges && !settings->sharp_edges) {
        double raise = fmin(job_resolution(job, a, p.norm), (p.want.high - p.want.low) / 4);
        p.want.low += raise;
        p.want.high += raise;
    }
    return p;
}

mat pencil_vectors(const struct pencil *pencil, mat y)
{
    bool of_l = pencil->type == 3;
    if (!mat_exists(pencil->l))
        return y;
    run_stage(mat_run(y), STAGE_OVERLAP);
    if (of_l || mat_exists(pencil->kept)) {
        mat f = of_l ? pencil->l : pencil->m;
        mat_replace(&y, mat_triangular_product(f, shape_of(pencil, of_l), y));
    } else { /* a product with M would leave a residual that grows with L's condition */
        if (columns_in_tile(y, 0) == y.cols) /* a leaf's, which one worker would have to itself */
            mat_replace(&y, mat_copy(y));
        mat_substitute(pencil->l, true, y);
    }
    return y;
}
