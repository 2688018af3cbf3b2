/* U = V exp(i T Lambda) V^H. With R = A V - V Lambda,
 *     |U - exp(i T A)| <= |T| |R| + |V^H V - I| + the error of the product. */
#include "jobs/expm_series.h"
#include "jobs/pairs.h"
#include "numerics/compose.h"

/* Rounding A alone moves the result by epsilon |T A|. Returns that angle. */
static double require_reachable(struct run *run, struct job *job, mat a)
{
    run_stage(run, STAGE_DENSITY);
    double angle = fabs(job->time) * fmax(norm_of(a), job->a.largest);
    job_allow(run_settings(run), job,
              (job->method == METHOD_BAND ? 128 : 512) * DBL_EPSILON * angle);
    job->hopeless = !(2 * DBL_EPSILON * angle <= job->widest);
    if (job->hopeless && 30 * DBL_EPSILON * angle < 0.5)
        run_fail(
            run, QEIG_ERROR_ACCURACY,
            "|T A| is about %.1e, so rounding alone exceeds delta = %.1e; ask for %.0e or more",
            angle, job->widest, 30 * DBL_EPSILON * angle);
    if (job->hopeless)
        run_fail(run, QEIG_ERROR_ACCURACY,
                 "|T A| is about %.1e, so rounding alone leaves no digit of the phases", angle);
    return angle;
}

/* exp(i T Lambda), as a row. */
static mat phases_of(const struct eigen *e, double time)
{
    struct run *run = mat_run(e->vectors);
    double *parts = run_alloc(run, 2 * e->count, sizeof *parts);
    for (int64_t k = 0; k < e->count; k++) {
        parts[2 * k] = cos(time * e->values[k]);
        parts[2 * k + 1] = sin(time * e->values[k]);
    }
    mat rows = mat_from_numbers(run, parts, 2, e->count),
        phases = mat_convert(mat_rows(rows, 0, 1), QEIG_COMPLEX_DOUBLE);
    mat_add_complex(0, 1, mat_rows(rows, 1, 1), 1, phases);
    mat_free(rows);
    run_free(parts);
    return phases;
}

/* cos T A and sin T A are Hermitian, and real if A is. */
static mat unitary_from(mat v, mat phases)
{
    mat u = mat_new(mat_run(v), as_complex(mat_type(v)), v.rows, v.rows);
    mat weights = mat_new(mat_run(v), QEIG_DOUBLE, 1, v.cols);
    for (int sine = 0; sine < 2; sine++) {
        mat_add_complex(1 - sine, -sine, phases, 0, weights);
        mat part = compose(v, weights);
        mat_add_complex(1 - sine, sine, part, sine, u);
        mat_free(part);
    }
    mat_free(weights);
    return u;
}

/* The three errors get a half, a quarter and an eighth of delta, which also bounds U^H U - I. */
static struct certificate check(const struct job *job, mat a, const struct eigen *e, mat phases,
                                mat u)
{
    struct estimate product = composition_error(u, e->vectors, phases, job->delta / 8);
    double time = fmax(fabs(job->time), DBL_EPSILON);
    struct certificate pairs = certify_pairs(a, (mat){0}, e, 2 / time, job->delta / 4, true);
    return (struct certificate){.residual =
                                    2 * pairs.residual + pairs.orthogonality + product.value,
                                .orthogonality = 2 * (pairs.orthogonality + product.value),
                                .met = pairs.met && product.within};
}

static mat expm_by_pairs(struct run *run, struct job *job)
{
    struct pencil none = pencil_factor(run, job, false);
    struct eigen e = pairs_solve(run, job, &none, NEED_VECTORS);
    mat phases = phases_of(&e, job->time), u = unitary_from(e.vectors, phases);
    mat_replace(&u, mat_as(u, job->out.m.type));
    inject_fault(u);
    mat_replace(&u, mat_as(u, as_complex(mat_type(e.vectors))));
    mat a = mat_import(run, &job->a, mat_type(e.vectors));
    do
        job->certificate = check(job, a, &e, phases, u);
    while (job_widen(job));
    mat_free(a);
    mat_free(phases);
    eigen_free(&e);
    return u;
}

void job_expm(struct run *run, void *data)
{
    struct job *job = data;
    mat a = mat_import(run, &job->a, job->a.m.type);
    double angle = require_reachable(run, job, a);
    mat_free(a);
    job->aim = fmax(job->delta / fmax(4, 2 * angle), 100 * DBL_EPSILON);
    job->by_series = job->method == METHOD_SPLIT && angle <= LONGEST_SERIES;
    mat u = job->by_series ? expm_by_series(run, job) : expm_by_pairs(run, job);
    job_require_certificate(run, job);
    mat_export(u, &job->out);
}
