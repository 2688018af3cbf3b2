#include "jobs/job.h"

#include <math.h>

#include "methods/band/band.h"
#include "methods/split/split.h"
#include "numerics/refine.h"

struct problem job_problem(const struct job *job, mat a, double delta, double norm)
{
    return (struct problem){a,
                            delta,
                            norm,
                            .mixed = run_settings(mat_run(a))->mixed && !job->cautious,
                            .solve = job->method == METHOD_BAND ? band_solve : split_solve,
                            .fallback = split_solve};
}

qeig_type job_type(const struct run *run, const struct job *job)
{
    bool tight = run_settings(run)->delta < SINGLE_DELTA / 2;
    return tight || job->cautious ? as_double(job->a.m.type) : job->a.m.type;
}

void job_require_certificate(struct run *run, struct job *job)
{
    struct certificate c = job->certificate;
    double delta = run_settings(run)->delta,
           noise = epsilon(job->a.m.type) * job->overlap_condition;
    if (c.met)
        return;
    job->hopeless = job->cautious && noise > delta;
    if (noise > delta)
        run_fail(
            run, QEIG_ERROR_ACCURACY,
            "the overlap matrix is ill-conditioned (condition number about %.1e): residual %.1e "
            "and orthogonality %.1e miss delta = %.1e; a delta of %.0e should be within reach",
            job->overlap_condition, c.residual, c.orthogonality, delta,
            10 * fmax(c.residual, c.orthogonality));
    run_fail(run, QEIG_ERROR_ACCURACY,
             "residual %.1e and orthogonality %.1e are not certainly within delta = %.1e",
             c.residual, c.orthogonality, delta);
}

static double as_stored(const struct job *job, double value, int exponent)
{
    double stored = ldexp(value, exponent);
    return job->float_values ? (float)stored : stored;
}

void job_store_values(struct run *run, struct job *job, const double *values, int64_t count,
                      int exponent, double norm)
{
    double allowed = run_settings(run)->delta * norm / 8;
    for (int64_t k = 0; k < count; k++) {
        double stored = as_stored(job, values[k], exponent);
        if (!(fabs(ldexp(stored, -exponent) - values[k]) <= allowed))
            run_fail(run, QEIG_ERROR_INPUT,
                     "a value of the result is too %s for a %s; rescale the matrix",
                     isinf(stored) ? "large" : "small", job->float_values ? "float" : "double");
    }
    for (int64_t k = 0; k < count; k++)
        job->values[k] = as_stored(job, values[k], exponent);
    job->count = count;
}
