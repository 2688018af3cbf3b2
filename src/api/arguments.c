/* The checks that the public jobs share. */
#include <inttypes.h>

#include "api/context.h"

void require(qeig_context *context, bool condition, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!condition && context->error.status == QEIG_OK)
        error_set_list(&context->error, QEIG_ERROR_ARGUMENT, format, arguments);
    va_end(arguments);
}

struct array describe_array(qeig_context *context, const qeig_matrix *m, const char *name)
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

struct array companion(qeig_context *context, const qeig_matrix *m, const char *name, int64_t rows,
                       int64_t cols)
{
    struct array array = describe_array(context, m, name);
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

struct array square_input(qeig_context *context, const qeig_matrix *m, const char *name)
{
    int64_t n = context->job.a.m.rows;
    require(context, !m || m->cols == m->rows, "%s must be square", name);
    return companion(context, m, name, n, n);
}

struct job *begin_hermitian(qeig_context *context, enum job_kind kind, char uplo,
                            const qeig_matrix *a, const qeig_matrix *overlap)
{
    struct job *job = call_begin(context, kind);
    bool upper = uplo == 'U' || uplo == 'u';
    require(context, a != NULL, "the matrix is NULL");
    require(context, upper || uplo == 'L' || uplo == 'l', "uplo must be 'L' or 'U'");
    job->a = describe_array(context, a, "the matrix");
    require(context, job->a.m.rows == job->a.m.cols,
            "the matrix is %" PRId64 " x %" PRId64 ", not square", job->a.m.rows, job->a.m.cols);
    job->overlap = square_input(context, overlap, "the overlap matrix");
    job->a.uplo = job->overlap.uplo = upper ? 'U' : 'L';
    return job;
}

struct job *begin_svd(qeig_context *context, enum job_kind kind, const qeig_matrix *a,
                      const qeig_matrix *u, const qeig_matrix *v, bool full)
{
    struct job *job = call_begin(context, kind);
    require(context, a != NULL, "the matrix is NULL");
    job->a = describe_array(context, a, "the matrix");
    int64_t count = least(job->a.m.rows, job->a.m.cols);
    job->out = companion(context, u, "U", job->a.m.rows, full ? job->a.m.rows : count);
    job->second_out = companion(context, v, "V", job->a.m.cols, full ? job->a.m.cols : count);
    job->full = full;
    return job;
}

void want_indices(qeig_context *context, int64_t first, int64_t last)
{
    struct job *job = &context->job;
    bool valid = first >= 0 && first <= last && last < job->a.m.rows;
    require(context, valid,
            "the indices %" PRId64 ":%" PRId64 " do not satisfy 0 <= first <= last < %" PRId64,
            first, last, job->a.m.rows);
    if (valid)
        job->want = (struct slice){BY_INDEX, first, .end = last + 1};
}

void want_range(qeig_context *context, double low, double high)
{
    require(context, low < high, "the range (%g, %g] is empty: low must be below high", low, high);
    context->job.want = (struct slice){BY_VALUE, .low = low, .high = high};
}
