/* Eigenpairs: all, a slice or a sample, of one matrix or of a pencil. */
#include <inttypes.h>
#include <math.h>

#include "jobs/pencil.h"
#include "methods/trials/trials.h"
#include "numerics/components.h"
#include "numerics/orthonormal.h"
#include "numerics/refine.h"

static struct eigen solve(struct run *run, struct job *job, const struct pencil *pencil)
{
    struct problem p = pencil_reduce(run, job, pencil, job->method != METHOD_TRIALS);
    p.values_only = !job->out.present;
    if (job->method != METHOD_TRIALS)
        return solve_components(p);
    struct eigen e = trials_solve(p, job->samples ? job->samples : p.a.rows, &job->count);
    eigen_select(&e, job->want);
    return e;
}

/* Refines approximate vectors of the pencil, which it frees. */
static bool start_from(struct run *run, struct job *job, const struct pencil *pencil, mat guess,
                       struct eigen *e)
{
    struct problem p = pencil_reduce(run, job, pencil, false);
    run_stage(run, STAGE_REFINE);
    *e = (struct eigen){guess.cols, .vectors = guess};
    eigen_convert(e, mat_type(p.a));
    if (mat_exists(pencil->l))
        mat_replace(&e->vectors, mat_product(adjoint(pencil->l), e->vectors));
    normalise_columns(e->vectors);
    bool refined = refine(&p, e);
    mat_free(p.a);
    if (!refined)
        eigen_free(e);
    return refined;
}

/* The vectors become what the caller will get, rounding included, before they are certified. */
static void finish_vectors(struct run *run, const struct job *job, const struct pencil *pencil,
                           struct eigen *e)
{
    if (e->form)
        return;
    run_stage(run, STAGE_MERGE);
    eigen_convert(e, job_type(run, job));
    if (mat_exists(pencil->m))
        mat_replace(&e->vectors, mat_product(pencil->m, e->vectors));
    if (job->out.present) {
        eigen_multiply_out(e);
        eigen_convert(e, job->out.m.type);
        mat_orient(e->vectors, (mat){0});
        eigen_convert(e, job_type(run, job));
    }
}

static double largest_value(const struct eigen *e)
{
    return e->count ? fmax(fabs(e->values[0]), fabs(e->values[e->count - 1])) : 0;
}

/* Against the caller's own arrays, not the copies that the solver has worked on. */
static void check(struct run *run, struct job *job, const struct pencil *pencil,
                  const struct eigen *e)
{
    mat a = mat_import(run, &job->a, job_type(run, job));
    mat b = mat_import(run, &job->overlap, job_type(run, job));
    run_stage(run, STAGE_CERTIFICATE);
    double norm = mat_exists(b) || e->count < a.rows ? norm_of(a) : largest_value(e);
    double scale = fmax(norm, job->a.largest) * pencil->norm_m, delta = run_settings(run)->delta;
    job->certificate = e->form ? certify_form(a, b, pencil->m, e->form, scale, delta, true)
                               : certify_pairs(a, b, e, scale, delta, true);
    mat_free(a);
    mat_free(b);
}

static void repair(struct run *run, struct job *job, const struct pencil *pencil, struct eigen *e)
{
    eigen_multiply_out(e);
    run_free(e->values);
    if (start_from(run, job, pencil, e->vectors, e)) {
        finish_vectors(run, job, pencil, e);
        check(run, job, pencil, e);
    }
}

static void deliver(struct run *run, struct job *job, const struct pencil *pencil,
                    const struct eigen *e)
{
    job->count = e->count;
    if (job->out.present && e->count > job->out.m.cols)
        run_fail(run, QEIG_ERROR_ARGUMENT,
                 "the range holds %" PRId64 " eigenvalues, but the vectors have room for %" PRId64,
                 e->count, job->out.m.cols);
    double norm = fmax(largest_value(e), job->a.largest / (pencil->norm_l * pencil->norm_l));
    job_store_values(run, job, e->values, e->count, job->a.exponent - job->overlap.exponent, norm);
    run_trim(run);
    mat_export(e->vectors, &job->out);
}

void job_eig(struct run *run, void *data)
{
    struct job *job = data;
    struct pencil pencil = pencil_factor(run, job);
    struct eigen e;
    if (!job->guess.present || job->cautious ||
        !start_from(run, job, &pencil, mat_import(run, &job->guess, job_type(run, job)), &e))
        e = solve(run, job, &pencil);
    finish_vectors(run, job, &pencil, &e);
    if (!e.form)
        inject_fault(e.vectors);
    check(run, job, &pencil, &e);
    if (!job->certificate.met && !e.form && e.count == job->a.m.rows &&
        job->method != METHOD_TRIALS)
        repair(run, job, &pencil, &e);
    job_require_certificate(run, job);
    deliver(run, job, &pencil, &e);
    pencil_free(&pencil);
    eigen_free(&e);
}
