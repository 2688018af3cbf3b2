/* f(A) = V f(Lambda) V^H, and the density matrix at a temperature. The certificate is that of the
 * pairs, and a check that the result is their product. */
#include "jobs/pairs.h"
#include "jobs/scalar_function.h"
#include "numerics/compose.h"

/* Scales the weights to below 2 in size, and the output to match. */
static void scale_weights(struct run *run, struct job *job, double *weights, int64_t count,
                          double growth)
{
    double largest = 0, limit = is_double(job->out.m.type) ? DBL_MAX : FLT_MAX;
    double least_normal = is_double(job->out.m.type) ? DBL_MIN : FLT_MIN;
    for (int64_t k = 0; k < count; k++)
        largest = fmax(largest, fabs(weights[k]));
    int exponent = largest > 0 ? ilogb(largest) : 0;
    for (int64_t k = 0; k < count; k++)
        weights[k] = ldexp(weights[k], -exponent);
    job->out.exponent = exponent - job->overlap.exponent;
    double size = ldexp(largest * growth, -job->overlap.exponent);
    bool occupations = job->f.kind >= FERMI_AT_LEVEL; /* which rightly vanish */
    if (size > limit / 2 || (size > 0 && size < least_normal && !occupations))
        run_fail(run, QEIG_ERROR_INPUT,
                 "the result has a norm of %.3g, which is too %s for its type", size,
                 size > 1 ? "large" : "small");
}

/* Occupations fall to nothing, and those pairs need no product. */
static int64_t count_weighty(const double *weights, int64_t count, double negligible)
{
    while (count > 0 && fabs(weights[count - 1]) < negligible)
        count--;
    return count;
}

/* Is f steep at a value that single precision has hardly told from 0? */
static bool needs_double(const struct job *job, const struct eigen *e)
{
    enum { TWO_DIGITS = 100 };
    const struct function *f = &job->f;
    bool has_pole =
        f->kind == INVERSE_SQRT || f->kind == LOG || (f->kind == POWER && f->parameter < 0);
    bool near = false;
    for (int64_t k = 0; has_pole && k < e->count; k++)
        near |= fabs(e->values[k]) <
                TWO_DIGITS * job_resolution(job, e->vectors, pairs_largest_value(e));
    return near && !is_double(mat_type(e->vectors));
}

/* A graded matrix's values near 0 are as exact as their level. A root stays as lenient with
 * negative ones as for any other matrix. */
static double resolution_at_zero(const struct job *job, const struct eigen *e)
{
    if (!job->graded)
        return job_resolution(job, e->vectors, pairs_largest_value(e));
    bool root = job->f.kind == SQRT || (job->f.kind == POWER && job->f.parameter >= 0);
    return root ? resolution_for(job->a.m.type, e->count, pairs_largest_value(e))
                : job_resolution(job, e->vectors, job->levels.finest);
}

void job_function(struct run *run, void *data)
{
    struct job *job = data;
    /* Single precision would blur the edge of f's domain. */
    job->aim = is_double(job->a.m.type) && job->f.kind < EXP ? fmin(job->aim, 1e-5) : job->aim;
    struct pencil pencil = pencil_factor(run, job, false);
    struct eigen e = pairs_certified(run, job, &pencil, NEED_VECTORS);
    if (needs_double(job, &e)) {
        eigen_free(&e);
        job->aim = 1e-12;
        e = pairs_certified(run, job, &pencil, NEED_VECTORS);
    }
    int exponent = pairs_exponent(job, &pencil);
    double resolution = ldexp(resolution_at_zero(job, &e), exponent);
    double growth = pencil.norm_m * pencil.norm_m;
    pencil_free(&pencil);
    job->values = run_alloc(run, e.count, sizeof(double));
    job_store_values(run, job, e.values, e.count, exponent, pairs_largest_value(&e));
    apply_function(run, job, job->values, e.count, resolution);
    scale_weights(run, job, job->values, e.count, growth);

    mat weights = mat_from_numbers(run, job->values, 1, e.count);
    int64_t weighty = count_weighty(job->values, e.count, epsilon(mat_type(e.vectors)) / 8);
    mat f = compose(mat_columns(e.vectors, 0, weighty), mat_columns(weights, 0, weighty));
    mat_replace(&f, mat_as(f, job->out.m.type));
    inject_fault(f);
    mat_replace(&f, mat_as(f, mat_type(e.vectors)));
    struct estimate error = composition_error(f, e.vectors, weights, job->delta * growth);
    job->certificate.residual = fmax(job->certificate.residual, error.value / growth);
    job->certificate.met = error.within;
    job_require_certificate(run, job);
    eigen_free(&e);
    run_trim(run);
    mat_export(f, &job->out);
}
