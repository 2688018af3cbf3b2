/* The public jobs: each checks its arguments and describes itself to call_execute. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "api/context.h"

/* Keeps the first complaint of a call. */
static void require(qeig_context *context, bool condition, const char *format, ...) PRINTF_LIKE(3);

static void require(qeig_context *context, bool condition, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!condition && context->error.status == QEIG_OK)
        error_set_list(&context->error, QEIG_ERROR_ARGUMENT, format, arguments);
    va_end(arguments);
}

static struct array describe(qeig_context *context, const qeig_matrix *m, const char *name)
{
    if (!m)
        return (struct array){.present = false};
    struct layout layout = ranks_layout(context->ranks);
    bool sized = least(m->rows, m->cols) >= 0 && most(m->rows, m->cols) <= INT32_MAX;
    require(context, (unsigned)m->type <= QEIG_COMPLEX_DOUBLE, "%s has an unknown type", name);
    require(context, sized, "the sizes of %s must be from 0 to 2^31 - 1", name);
    int64_t rows = sized ? dealt_count(layout.rows, layout.rows.mine, m->rows) : 0;
    int64_t cols = sized ? dealt_count(layout.cols, layout.cols.mine, m->cols) : 0;
    require(context, m->data || rows == 0 || cols == 0, "the data of %s is NULL", name);
    require(context, m->ld >= rows,
            "the leading dimension of %s is %" PRId64 ", below its %" PRId64 " rows", name, m->ld,
            rows);
    require(context, (double)m->ld * (double)cols < 0x1p59, "%s is too large to address", name);
    return (struct array){*m, true, .layout = layout};
}

/* An optional matrix of the input's type; it may have more columns than are used. */
static struct array companion(qeig_context *context, const qeig_matrix *m, const char *name,
                              int64_t rows, int64_t cols)
{
    struct array array = describe(context, m, name);
    qeig_type type = context->job.a.m.type;
    type = context->kind == JOB_EXPM ? as_complex(type) : type;
    if (m) {
        require(context, m->type == type, "%s must be of type %s", name, type_name(type));
        require(context, m->rows == rows && m->cols >= cols,
                "%s must be %" PRId64 " x %" PRId64 ", not %" PRId64 " x %" PRId64, name, rows,
                cols, m->rows, m->cols);
    }
    return array;
}

static struct array square_input(qeig_context *context, const qeig_matrix *m, const char *name)
{
    int64_t n = context->job.a.m.rows;
    require(context, !m || m->cols == m->rows, "%s must be square", name);
    return companion(context, m, name, n, n);
}

static struct job *begin_hermitian(qeig_context *context, enum job_kind kind, char uplo,
                                   const qeig_matrix *a, const qeig_matrix *overlap)
{
    struct job *job = call_begin(context, kind);
    bool upper = uplo == 'U' || uplo == 'u';
    require(context, a != NULL, "the matrix is NULL");
    require(context, upper || uplo == 'L' || uplo == 'l', "uplo must be 'L' or 'U'");
    job->a = describe(context, a, "the matrix");
    require(context, job->a.m.rows == job->a.m.cols,
            "the matrix is %" PRId64 " x %" PRId64 ", not square", job->a.m.rows, job->a.m.cols);
    job->overlap = square_input(context, overlap, "the overlap matrix");
    job->a.uplo = job->overlap.uplo = upper ? 'U' : 'L';
    return job;
}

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
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = begin_hermitian(context, JOB_EIG, uplo, a, overlap);
    bool valid = first >= 0 && first <= last && last < job->a.m.rows;
    require(context, valid,
            "the indices %" PRId64 ":%" PRId64 " do not satisfy 0 <= first <= last < %" PRId64,
            first, last, job->a.m.rows);
    if (valid)
        job->want = (struct slice){BY_INDEX, first, .end = last + 1};
    return find_pairs(context, job->want.end - job->want.first, values, vectors);
}

qeig_status qeig_eig_range(qeig_context *context, char uplo, const qeig_matrix *a,
                           const qeig_matrix *overlap, double low, double high, int64_t *found,
                           double *values, const qeig_matrix *vectors)
{
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = begin_hermitian(context, JOB_EIG, uplo, a, overlap);
    require(context, low < high, "the range (%g, %g] is empty: low must be below high", low, high);
    require(context, found != NULL, "the pointer for the count is NULL");
    job->want = (struct slice){BY_VALUE, .low = low, .high = high};
    qeig_status status = find_pairs(context, 0, values, vectors);
    if (found)
        *found = job->count;
    return status;
}

qeig_status qeig_sample(qeig_context *context, char uplo, const qeig_matrix *a, int64_t count,
                        double *values, const qeig_matrix *vectors)
{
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

qeig_status qeig_expm(qeig_context *context, char uplo, const qeig_matrix *a, double time,
                      const qeig_matrix *out)
{
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    begin_hermitian(context, JOB_EXPM, uplo, a, NULL)->time = time;
    require(context, isfinite(time), "the time must be finite");
    return make_matrix(context, out);
}

qeig_status qeig_projector_below(qeig_context *context, char uplo, const qeig_matrix *a,
                                 const qeig_matrix *overlap, double level, const qeig_matrix *out)
{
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
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = begin_hermitian(context, JOB_PROJECTOR, uplo, a, overlap);
    require(context, count >= 0 && count <= job->a.m.rows,
            "the count must be from 0 to %" PRId64 ", not %" PRId64, job->a.m.rows, count);
    job->want = (struct slice){BY_INDEX, .end = count};
    return make_matrix(context, out);
}

qeig_status qeig_svd(qeig_context *context, const qeig_matrix *a, double *values,
                     const qeig_matrix *u, const qeig_matrix *v)
{
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = call_begin(context, JOB_SVD);
    require(context, a != NULL, "the matrix is NULL");
    job->a = describe(context, a, "the matrix");
    int64_t count = least(job->a.m.rows, job->a.m.cols);
    require(context, values || count == 0, "the array for the values is NULL");
    job->values = values;
    job->out = companion(context, u, "U", job->a.m.rows, count);
    job->second_out = companion(context, v, "V", job->a.m.cols, count);
    return call_execute(context);
}
