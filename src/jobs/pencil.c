#include "jobs/pencil.h"

#include <inttypes.h>
#include <math.h>

#include "numerics/refine.h"

static void require_positive_pivots(mat l)
{
    mat diagonal = mat_diagonal(l);
    double *pivots = mat_read_unchecked(diagonal);
    for (int64_t k = 0; k < l.rows; k++)
        if (!(pivots[k] > 0))
            run_fail(mat_run(l), QEIG_ERROR_INPUT,
                     "the overlap matrix is not positive definite: its leading minor of order "
                     "%" PRId64 " is not positive",
                     k + 1);
    run_free(pivots);
    mat_free(diagonal);
}

struct pencil pencil_factor(struct run *run, struct job *job)
{
    if (!job->overlap.present)
        return (struct pencil){.norm_l = 1, .norm_m = 1};
    mat b = mat_import(run, &job->overlap, job_type(run, job));
    run_stage(run, STAGE_OVERLAP);
    struct pencil pencil = {mat_cholesky(b), .m = mat_identity(run, mat_type(b), b.rows)};
    mat_free(b);
    require_positive_pivots(pencil.l);
    mat_solve_adjoint(pencil.m, pencil.l);
    pencil.norm_l = norm_of(pencil.l);
    pencil.norm_m = norm_of(pencil.m);
    job->overlap_condition = pow(pencil.norm_l * pencil.norm_m, 2);
    return pencil;
}

void pencil_free(struct pencil *pencil)
{
    mat_free(pencil->l);
    mat_free(pencil->m);
}

/* A residual of the standard problem comes back multiplied by L. */
static double reduced_delta(const struct run *run, const struct job *job,
                            const struct pencil *pencil)
{
    double delta = run_settings(run)->delta, floor = 100 * epsilon(job_type(run, job));
    double aim = delta / (pencil->norm_l * pencil->norm_m) / (job->cautious ? 16 : 1);
    return fmax(aim, fmin(delta, floor));
}

struct problem pencil_reduce(struct run *run, const struct job *job, const struct pencil *pencil,
                             bool may_narrow)
{
    const struct settings *settings = run_settings(run);
    double delta = reduced_delta(run, job, pencil), norm = job->a.largest;
    qeig_type type = job_type(run, job);
    bool narrow = may_narrow && settings->mixed && !job->cautious && delta >= SINGLE_DELTA / 2 &&
                  job->a.m.rows > settings->leaf;
    qeig_type working = narrow ? as_single(type) : type;
    mat a = mat_import(run, &job->a, mat_exists(pencil->m) ? type : working);
    if (mat_exists(pencil->m)) {
        run_stage(run, STAGE_OVERLAP);
        mat_replace(&a, mat_product(a, pencil->m));
        mat_replace(&a, mat_hermitian_product(1, adjoint(pencil->m), a));
        mat_replace(&a, mat_as(a, working));
        norm = norm_of(a);
    }
    struct problem p = job_problem(job, a, delta, norm);
    p.want = job->want;
    return p;
}
