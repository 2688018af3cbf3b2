/* The step between a program's own Cholesky factor and its own solve. */
#include <stdlib.h>

#include "jobs/job.h"

/* Each residual is in terms of products alone, and relative to what their rounding scales with. */
static void check(struct job *job, mat a, mat l, mat c, bool inverse)
{
    run_stage(mat_run(a), STAGE_CERTIFICATE);
    mat outer = inverse ? l : adjoint(l), inner = inverse ? c : a;
    struct expression residual = {
        {{1, .factors = {outer, inner, adjoint(outer)}}, {-1, .factors = {inverse ? a : c}}}};
    double root = norm_of(l), scale = root * root * norm_of(inner);
    struct estimate error =
        norm_certified(as_map(&residual), job->delta * scale, CERTIFICATE_STEPS);
    job->certificate = (struct certificate){.residual = error.value == 0 ? 0 : error.value / scale,
                                            .met = error.within};
}

void job_standard_form(struct run *run, void *data)
{
    struct job *job = data;
    bool inverse = run_settings(run)->overlap_type == 1;
    mat a = mat_import(run, &job->a, job_type(job)),
        l = mat_import(run, &job->overlap, job_type(job));
    run_stage(run, STAGE_OVERLAP);
    mat_replace(&l, mat_lower_triangle(l));
    mat c = inverse ? mat_copy(a) : mat_congruence(a, l, LOWER);
    if (inverse)
        mat_standard_form(c, l);
    inject_fault(c);
    check(job, a, l, c, inverse);
    job_require_certificate(run, job);
    job->out.exponent = job->a.exponent + (inverse ? -2 : 2) * job->overlap.exponent;
    double size = mat_frobenius(c);
    if (size > 0 && abs(ilogb(size) + job->out.exponent) > (is_double(job->a.m.type) ? 960 : 100))
        run_fail(run, QEIG_ERROR_INPUT,
                 "the result is too near the ends of its type; rescale the matrix");
    mat_export(c, &job->out);
}
