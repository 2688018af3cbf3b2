#include "jobs/job.h"

#include <math.h>

#include "base/tuning.h"
#include "methods/band/band.h"
#include "methods/split/split.h"

struct problem job_problem(const struct job *job, mat a, double delta, double norm)
{
    return (struct problem){.a = a,
                            .delta = delta,
                            .norm = norm,
                            .cautious = job->cautious,
                            .solve = job->method == METHOD_BAND ? band_solve : split_solve,
                            .fallback = split_solve};
}

/* Past this an answer says nothing, so neither a default nor advice goes there. */
static const double WIDEST_DELTA = 0.01;

qeig_type job_type(const struct job *job)
{
    return job->aim < SINGLE_DELTA / 2 || job->cautious ? as_double(job->a.m.type) : job->a.m.type;
}

double job_resolution(const struct job *job, mat a, double norm)
{
    double rounding = resolution_for(mat_type(a), a.rows, norm);
    bool exact = job->method == METHOD_BAND || a.rows <= run_settings(mat_run(a))->leaf;
    return exact ? rounding : fmax(rounding, job->aim * norm / 8);
}

void job_allow(const struct settings *settings, struct job *job, double delta)
{
    if (settings->delta_is_default)
        job->widest = fmax(job->widest, fmin(delta, WIDEST_DELTA));
}

/* The first term is the factor's rounding. The others are that of the stored vectors: in their
 * products with each other, and in the residual of the largest values. */
void job_note_overlap(struct job *job, const struct settings *settings, double root)
{
    job->overlap_condition = root * root;
    job_allow(settings, job,
              16 * DBL_EPSILON * root * root + epsilon(job->a.m.type) * root * (16 + root));
}

/* Work in single precision is first done again in double. */
bool job_widen(struct job *job)
{
    if (job->certificate.met || job->widest <= job->delta || !is_double(job_type(job)))
        return false;
    job->delta = job->widest;
    return true;
}

void job_require_certificate(struct run *run, struct job *job)
{
    struct certificate c = job->certificate;
    double noise = epsilon(job->a.m.type) * job->overlap_condition;
    double advice = 10 * fmax(c.residual, c.orthogonality);
    if (c.met)
        return;
    job->hopeless = job->cautious && noise > job->delta;
    if (job->cautious && noise > WIDEST_DELTA && advice > WIDEST_DELTA)
        run_fail(run, QEIG_ERROR_INPUT,
                 "the overlap matrix is singular to working precision (condition number about "
                 "%.1e); " THRESHOLD_ADVICE,
                 job->overlap_condition);
    if (noise > job->delta && advice <= WIDEST_DELTA)
        run_fail(
            run, QEIG_ERROR_ACCURACY,
            "the overlap matrix is ill-conditioned (condition number about %.1e): residual %.1e "
            "and orthogonality %.1e miss delta = %.1e; a delta of %.0e should be within reach",
            job->overlap_condition, c.residual, c.orthogonality, job->delta, advice);
    run_fail(run, QEIG_ERROR_ACCURACY,
             "residual %.1e and orthogonality %.1e are not certainly within delta = %.1e%s",
             c.residual, c.orthogonality, job->delta,
             noise > WIDEST_DELTA ? ", and the overlap matrix is nearly singular; " THRESHOLD_ADVICE
                                  : "");
}

/* Kahan's theorem: the values lie within |R| / sigma_min(V) of as many eigenvalues. The second term
 * is the rounding of R itself, and of a value to the input's type. */
double job_value_bound(const struct job *job, double scale)
{
    return (job->certificate.residual_bound / sqrt(1 - job->delta) + epsilon(job->a.m.type)) *
           scale;
}

static double as_stored(const struct job *job, double value, int exponent)
{
    double stored = ldexp(value, exponent);
    return job->float_values ? (float)stored : stored;
}

void job_store_values(struct run *run, struct job *job, const double *values, int64_t count,
                      int exponent, double norm)
{
    double allowed = job->delta * norm / 8;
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
