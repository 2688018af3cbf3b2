/* The density matrix of the lowest eigenvectors. */
#include <inttypes.h>
#include <math.h>

#include "jobs/graded.h"
#include "jobs/pairs.h"
#include "methods/band/band.h"

/* P commutes with the pencil, A P B = B P A, and is idempotent, P B P = P. */
static void check(struct run *run, struct job *job, const struct pencil *pencil, mat p)
{
    mat a = mat_import(run, &job->a, mat_type(p)), b = mat_import(run, &job->overlap, mat_type(p));
    run_stage(run, STAGE_CERTIFICATE);
    double inverse_size = 1 / (pencil->norm_m * pencil->norm_m);
    double scale = fmax(norm_of(a), job->a.largest) * pencil->norm_l * pencil->norm_m;
    mat u = pencil->kept, left = mat_exists(u) ? adjoint(u) : u;
    struct expression commutator = {
        {{1, .factors = {left, a, p, b, u}}, {-1, .factors = {left, b, p, a, u}}}};
    struct expression defect = {
        {{inverse_size, .factors = {p, b, p}}, {-inverse_size, .factors = {p}}}};
    do
        job->certificate = certify(as_map(&commutator), scale, as_map(&defect), job->delta, true);
    while (job_widen(job));
    mat_free(a);
    mat_free(b);
}

/* The gap at the cut is told from nothing on the scale of its own level. */
static struct projector graded_projector(struct run *run, struct job *job,
                                         const struct pencil *pencil)
{
    struct job whole = *job;
    whole.want = (struct slice){0};
    struct eigen all = pairs_certified(run, &whole, pencil, NEED_VECTORS);
    double at_cut = fabs(all.values[least(job->want.end, all.count - 1)]);
    job->levels = whole.levels;
    struct projector result = projector_of(&all, graded_slice(run, job), 0);
    result.norm = fmax(at_cut, job->levels.finest);
    return result;
}

static struct projector plain_projector(struct run *run, const struct job *job,
                                        const struct pencil *pencil)
{
    struct problem p = pencil_reduce(run, job, pencil, false);
    struct projector result =
        job->method == METHOD_BAND ? band_projector(p) : projector_from_pairs(p);
    if (mat_exists(pencil->m)) {
        run_stage(run, STAGE_OVERLAP);
        mat_replace(&result.p, mat_congruence(result.p, adjoint(pencil->m),
                                              mat_exists(pencil->kept) ? FULL : LOWER));
    }
    return result;
}

void job_projector(struct run *run, void *data)
{
    struct job *job = data;
    struct pencil pencil = pencil_factor(run, job, true);
    struct projector result =
        job->graded ? graded_projector(run, job, &pencil) : plain_projector(run, job, &pencil);
    if (job->want.kind == BY_INDEX && result.gap <= job_resolution(job, result.p, result.norm))
        run_fail(run, QEIG_ERROR_INPUT,
                 "a count of %" PRId64
                 " cuts a repeated eigenvalue: the two beside the cut cannot be "
                 "told apart, so the projector is not defined; choose another count or a level",
                 job->want.end);
    run_stage(run, STAGE_MERGE);
    mat_replace(&result.p, mat_as(result.p, job->out.m.type));
    inject_fault(result.p);
    mat_replace(&result.p, mat_as(result.p, job_type(job)));
    check(run, job, &pencil, result.p);
    job_require_certificate(run, job);
    job->count = result.rank;
    mat_export(result.p, &job->out);
    mat_free(result.p);
    pencil_free(&pencil);
}
