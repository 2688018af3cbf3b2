#include "jobs/pairs.h"

#include "jobs/graded.h"
#include "methods/trials/trials.h"
#include "numerics/components.h"
#include "numerics/guess.h"
#include "numerics/orthonormal.h"
#include "numerics/refine.h"

int pairs_exponent(const struct job *job, const struct pencil *pencil)
{
    return job->a.exponent + (pencil->type == 1 ? -1 : 1) * job->overlap.exponent;
}

double pairs_largest_value(const struct eigen *e)
{
    return e->count ? fmax(fabs(e->values[0]), fabs(e->values[e->count - 1])) : 0;
}

/* The standard problem's unit vectors for the pencil's, which it frees. */
static mat standard_vectors(const struct pencil *pencil, mat x, qeig_type type)
{
    if (mat_exists(pencil->l))
        mat_replace(&x, mat_product(adjoint(pencil->type == 3 ? pencil->m : pencil->l), x));
    mat_replace(&x, mat_as(x, type));
    normalise_columns(x);
    return x;
}

/* One step of refinement costs more than a solve, so a guess wins only if it needs none. */
static bool start_from_guess(struct job *job, const struct pencil *pencil, const struct problem *p,
                             struct eigen *e)
{
    struct run *run = mat_run(p->a);
    if (!job->guess.present || job->cautious || job->graded || mat_exists(pencil->kept) ||
        p->a.rows <= run_settings(run)->leaf)
        return false;
    mat guess =
        mat_import(run, &job->guess, mat_exists(pencil->l) ? job_type(job) : mat_type(p->a));
    run_stage(run, STAGE_REFINE);
    *e = (struct eigen){.count = guess.cols,
                        .vectors = standard_vectors(pencil, guess, mat_type(p->a))};
    job->used_guess = guess_is_answer(p, e);
    if (job->used_guess)
        mat_free(p->a);
    else
        eigen_free(e);
    return job->used_guess;
}

/* From the standard problem's vectors to the job's own. */
static void leave_standard_form(const struct job *job, const struct pencil *pencil, struct eigen *e)
{
    eigen_convert(e, job_type(job));
    e->vectors = pencil_vectors(pencil, e->vectors);
}

static void finish_vectors(const struct job *job, enum need need, struct eigen *e)
{
    run_stage(mat_run(e->vectors), STAGE_MERGE);
    if (need != NEED_VALUES)
        eigen_multiply_out(e);
    if (need == NEED_FINISHED_VECTORS) {
        eigen_convert(e, job->out.m.type);
        mat_orient(e->vectors, (mat){0});
        eigen_convert(e, job_type(job));
    }
}

/* Levels need all the vectors. So a part of the job is first solved as it is, since most have no
 * need of them. */
static struct eigen solve_graded(struct job *job, const struct pencil *pencil, struct problem p)
{
    struct run *run = mat_run(p.a);
    if (p.values_only || p.want.kind != WHOLE) {
        double norm = norm_of(p.a);
        struct eigen e = solve_components(p);
        if (!graded_needs_levels(run, job, &e, norm)) {
            if (!e.similarity)
                leave_standard_form(job, pencil, &e);
            return e;
        }
        eigen_free(&e);
        p = pencil_reduce(run, job, pencil, false);
        p.want.kind = WHOLE;
    }
    if (!job->overlap.present && p.a.rows > 2)
        return graded_solve(job, p);
    struct eigen e = solve_components(p);
    graded_resolve(job, pencil, &p, &e);
    return e;
}

struct eigen pairs_solve(struct run *run, struct job *job, const struct pencil *pencil,
                         enum need need)
{
    struct problem p = pencil_reduce(run, job, pencil, job->method != METHOD_TRIALS);
    struct eigen e;
    p.values_only = need == NEED_VALUES && pencil->type == 1 && !mat_exists(pencil->kept);
    p.any_tiles =
        need == NEED_FINISHED_VECTORS && !job->overlap.present && !run_settings(run)->verify;
    if (job->method == METHOD_TRIALS) {
        e = trials_solve(p, job->samples ? job->samples : p.a.rows, &job->count);
        eigen_select(&e, p.want);
    } else if (!start_from_guess(job, pencil, &p, &e)) {
        e = job->graded ? solve_graded(job, pencil, p) : solve_components(p);
    }
    if (!e.similarity && !job->graded)
        leave_standard_form(job, pencil, &e);
    if (!e.similarity)
        finish_vectors(job, need, &e);
    return e;
}

/* For types 2 and 3, and for type 1 within the directions that a threshold keeps. */
static struct certificate certify_other(mat a, mat b, const struct pencil *pencil,
                                        const struct eigen *e, double scale, double delta)
{
    mat lambda = eigen_diagonal(e), v = e->vectors, m = pencil->m;
    mat left = mat_exists(pencil->kept) ? adjoint(pencil->kept) : (mat){0};
    const struct expression residuals[] = {
        {{{1, .factors = {left, a, v}}, {-1, .factors = {left, b, v}, lambda}}},
        {{{1, .factors = {left, a, b, v}}, {-1, .factors = {left, v}, lambda}}},
        {{{1, .factors = {left, b, a, v}}, {-1, .factors = {left, v}, lambda}}}};
    const struct expression defects[] = {
        {{{1, .factors = {adjoint(v), b, v}}, {.coefficient = -1}}},
        {{{1, .factors = {adjoint(v), m, adjoint(m), v}}, {.coefficient = -1}}}};
    struct certificate c = certify(as_map(&residuals[pencil->type - 1]), scale,
                                   as_map(&defects[pencil->type == 3]), delta, true);
    mat_free(lambda);
    return c;
}

static struct certificate certify_any(mat a, mat b, const struct pencil *pencil,
                                      const struct eigen *e, double scale, double delta)
{
    if (e->similarity)
        return certify_similarity(a, b, pencil->m, e->similarity, scale, delta, true);
    if (pencil->type == 1 && !mat_exists(pencil->kept))
        return certify_pairs(a, b, e, scale, delta, true);
    return certify_other(a, b, pencil, e, scale, delta);
}

/* Against the caller's own arrays, not the copies that the solver has worked on. */
static void check(struct run *run, struct job *job, const struct pencil *pencil,
                  const struct eigen *e)
{
    mat a = mat_import_to_read(run, &job->a, job_type(job)),
        b = mat_import_to_read(run, &job->overlap, job_type(job));
    run_stage(run, STAGE_CERTIFICATE);
    double norm = mat_exists(b) || e->count < a.rows ? norm_of(a) : pairs_largest_value(e);
    double scale = fmax(norm, job->a.largest) *
                   (pencil->type == 3 ? pencil->norm_l : pencil->norm_m) *
                   (pencil->type == 1 ? 1 : pencil->norm_l * pencil->norm_l);
    do
        job->certificate = certify_any(a, b, pencil, e, scale, job->delta);
    while (job_widen(job));
    double reach = scale * (pencil->type == 2 ? pencil->norm_l : pencil->norm_m);
    job->value_bound =
        ldexp(job_value_bound(job, reach) + (e->similarity ? e->similarity->margin : 0),
              pairs_exponent(job, pencil));
    mat_free(a);
    mat_free(b);
}

static void repair(struct run *run, struct job *job, const struct pencil *pencil, enum need need,
                   struct eigen *e)
{
    eigen_multiply_out(e);
    struct problem p = pencil_reduce(run, job, pencil, false);
    run_stage(run, STAGE_REFINE);
    run_free(e->values);
    *e = (struct eigen){.count = e->count,
                        .vectors = standard_vectors(pencil, e->vectors, mat_type(p.a))};
    bool refined = refine(&p, e);
    mat_free(p.a);
    if (refined) {
        leave_standard_form(job, pencil, e);
        finish_vectors(job, need, e);
        check(run, job, pencil, e);
    }
}

struct eigen pairs_certified(struct run *run, struct job *job, const struct pencil *pencil,
                             enum need need)
{
    struct eigen e = pairs_solve(run, job, pencil, need);
    if (!e.similarity) {
        inject_fault(e.vectors);
        if (job->method == METHOD_BAND && !run_settings(run)->devices) /* whose cores are free */
            mat_settle(e.vectors);
    }
    check(run, job, pencil, &e);
    if (!job->certificate.met && !e.similarity && e.count == job->a.m.rows && !job->graded &&
        job->method != METHOD_TRIALS)
        repair(run, job, pencil, need, &e);
    job_require_certificate(run, job);
    return e;
}
