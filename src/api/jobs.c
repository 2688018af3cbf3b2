/* The public jobs: each checks its arguments and describes itself to call_execute. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "api/context.h"

static qeig_status find_pairs(qeig_context *context, int64_t count, double *values,
                              const qeig_matrix *vectors)
{
    struct job *job = &context->job;
    require(context, values || job->a.m.rows == 0, "the array for the values is NULL");
    job->values = values;
    job->out = companion(context, vectors, "the matrix of vectors", job->a.m.rows, count);
    return call_execute(context);
}

qeig_status qeig_eig_from(qeig_context *context, char uplo, const qeig_matrix *a,
                          const qeig_matrix *overlap, const qeig_matrix *guess, double *values,
                          const qeig_matrix *vectors)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = begin_hermitian(context, JOB_EIG, uplo, a, overlap);
    job->guess = square_input(context, guess, "the guess");
    return find_pairs(context, job->a.m.rows, values, vectors);
}

qeig_status qeig_eig(qeig_context *context, char uplo, const qeig_matrix *a,
                     const qeig_matrix *overlap, double *values, const qeig_matrix *vectors)
{
    return qeig_eig_from(context, uplo, a, overlap, NULL, values, vectors);
}

qeig_status qeig_eig_index(qeig_context *context, char uplo, const qeig_matrix *a,
                           const qeig_matrix *overlap, int64_t first, int64_t last, double *values,
                           const qeig_matrix *vectors)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = begin_hermitian(context, JOB_EIG, uplo, a, overlap);
    want_indices(context, first, last);
    return find_pairs(context, job->want.end - job->want.first, values, vectors);
}

qeig_status qeig_eig_range(qeig_context *context, char uplo, const qeig_matrix *a,
                           const qeig_matrix *overlap, double low, double high, int64_t *found,
                           double *values, const qeig_matrix *vectors)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = begin_hermitian(context, JOB_EIG, uplo, a, overlap);
    want_range(context, low, high);
    require(context, found != NULL, "the pointer for the count is NULL");
    qeig_status status = find_pairs(context, 0, values, vectors);
    if (found)
        *found = job->count;
    return status;
}

qeig_status qeig_sample(qeig_context *context, char uplo, const qeig_matrix *a, int64_t count,
                        double *values, const qeig_matrix *vectors)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = begin_hermitian(context, JOB_SAMPLE, uplo, a, NULL);
    require(context, count >= 1 && count <= job->a.m.rows,
            "the count must be from 1 to %" PRId64 ", not %" PRId64, job->a.m.rows, count);
    job->samples = count;
    return find_pairs(context, count, values, vectors);
}

static qeig_status make_matrix(qeig_context *context, const qeig_matrix *out)
{
    int64_t n = context->job.a.m.rows;
    require(context, out != NULL, "the output matrix is NULL");
    context->job.out = companion(context, out, "the output matrix", n, n);
    return call_execute(context);
}

qeig_status qeig_standard_form(qeig_context *context, char uplo, const qeig_matrix *a,
                               const qeig_matrix *factor, const qeig_matrix *out)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    begin_hermitian(context, JOB_STANDARD_FORM, uplo, a, factor);
    require(context, factor != NULL, "the factor is NULL");
    return make_matrix(context, out);
}

qeig_status qeig_expm(qeig_context *context, char uplo, const qeig_matrix *a, double time,
                      const qeig_matrix *out)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    begin_hermitian(context, JOB_EXPM, uplo, a, NULL)->time = time;
    require(context, isfinite(time), "the time must be finite");
    return make_matrix(context, out);
}

qeig_status qeig_function(qeig_context *context, char uplo, const qeig_matrix *a, const char *name,
                          double parameter, const qeig_matrix *out)
{
    HOLD_ARITHMETIC();
    static const char *const names[CALLERS] = {"sqrt", "invsqrt", "log", "power", "exp"};
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct function *f = &begin_hermitian(context, JOB_FUNCTION, uplo, a, NULL)->f;
    while (name && f->kind < CALLERS && strcmp(name, names[f->kind]) != 0)
        f->kind++;
    require(context, name && f->kind < CALLERS,
            "the function must be sqrt, invsqrt, log, power or exp, not '%.60s'", name ? name : "");
    require(context, f->kind < POWER || isfinite(parameter),
            "the function's parameter must be finite");
    f->parameter = parameter;
    return make_matrix(context, out);
}

qeig_status qeig_function_of(qeig_context *context, char uplo, const qeig_matrix *a,
                             qeig_scalar_function *f, void *user, const qeig_matrix *out)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    begin_hermitian(context, JOB_FUNCTION, uplo, a, NULL)->f =
        (struct function){CALLERS, .call = f, user};
    require(context, f != NULL, "the function is NULL");
    return make_matrix(context, out);
}

static qeig_status make_density(qeig_context *context, struct function f, const qeig_matrix *out)
{
    require(
        context, f.temperature > 0 && isfinite(f.temperature),
        "the temperature must be positive and finite; at 0 the density matrix is the projector");
    context->job.f = f;
    return make_matrix(context, out);
}

qeig_status qeig_density_at(qeig_context *context, char uplo, const qeig_matrix *a,
                            const qeig_matrix *overlap, double temperature, double level,
                            const qeig_matrix *out)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    begin_hermitian(context, JOB_DENSITY, uplo, a, overlap);
    require(context, !isnan(level), "the level is not a number");
    return make_density(context,
                        (struct function){FERMI_AT_LEVEL, level, .temperature = temperature}, out);
}

qeig_status qeig_density_for(qeig_context *context, char uplo, const qeig_matrix *a,
                             const qeig_matrix *overlap, double temperature, double electrons,
                             const qeig_matrix *out)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    int64_t n = begin_hermitian(context, JOB_DENSITY, uplo, a, overlap)->a.m.rows;
    require(context, electrons >= 0 && electrons <= (double)n,
            "the number of electrons must be from 0 to %" PRId64 ", one for each state, not %g", n,
            electrons);
    return make_density(
        context, (struct function){FERMI_FOR_COUNT, electrons, .temperature = temperature}, out);
}

qeig_status qeig_projector_below(qeig_context *context, char uplo, const qeig_matrix *a,
                                 const qeig_matrix *overlap, double level, const qeig_matrix *out)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = begin_hermitian(context, JOB_PROJECTOR, uplo, a, overlap);
    require(context, !isnan(level), "the level is not a number");
    job->want = (struct slice){BY_VALUE, .low = -INFINITY, .high = level};
    return make_matrix(context, out);
}

qeig_status qeig_projector_count(qeig_context *context, char uplo, const qeig_matrix *a,
                                 const qeig_matrix *overlap, int64_t count, const qeig_matrix *out)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = begin_hermitian(context, JOB_PROJECTOR, uplo, a, overlap);
    require(context, count >= 0 && count <= job->a.m.rows,
            "the count must be from 0 to %" PRId64 ", not %" PRId64, job->a.m.rows, count);
    job->want = (struct slice){BY_INDEX, .end = count};
    return make_matrix(context, out);
}

static qeig_status decompose(qeig_context *context, const qeig_matrix *a, double *values,
                             const qeig_matrix *u, const qeig_matrix *v, bool full)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = begin_svd(context, JOB_SVD, a, u, v, full);
    require(context, values || least(job->a.m.rows, job->a.m.cols) == 0,
            "the array for the values is NULL");
    job->values = values;
    return call_execute(context);
}

qeig_status qeig_svd(qeig_context *context, const qeig_matrix *a, double *values,
                     const qeig_matrix *u, const qeig_matrix *v)
{
    return decompose(context, a, values, u, v, false);
}

qeig_status qeig_svd_full(qeig_context *context, const qeig_matrix *a, double *values,
                          const qeig_matrix *u, const qeig_matrix *v)
{
    return decompose(context, a, values, u, v, true);
}
