/* A matrix that is given by two of its diagonals. */
#include <stdlib.h>

#include "api/context.h"
#include "base/views.h"

/* Clusters and levels take the tiled path, which finds the band in the full matrix. */
static void solve_as_full(qeig_context *context)
{
    struct job *job = &context->job;
    int n = (int)job->a.m.rows;
    void *full = job->a.m.data = calloc((size_t)n * (size_t)n + 1, scalar_size(job->a.m.type));
    if (!full) {
        error_set(&context->error, QEIG_ERROR_MEMORY,
                  "out of memory: the clusters of this matrix need room for all its entries");
        return;
    }
    for (int k = 0; k < n; k++) {
        put(array_window(&job->a), k, k, get(job->diagonal, 0, k));
        if (k + 1 < n)
            put(array_window(&job->a), k + 1, k, get(job->below, 0, k));
    }
    call_on_tiles(context);
    free(full);
}

static void want_part(qeig_context *context, char part, double from, double to)
{
    require(context, part == 'A' || part == 'I' || part == 'V', "the part must be 'A', 'I' or 'V'");
    if (part == 'V')
        want_range(context, from, to);
    bool whole = part == 'I' && from == floor(from) && to == floor(to) &&
                 fmax(fabs(from), fabs(to)) < 0x1p62;
    require(context, part != 'I' || whole, "the indices must be whole numbers");
    if (whole)
        want_indices(context, (int64_t)from, (int64_t)to);
}

qeig_status qeig_eig_tridiagonal(qeig_context *context, qeig_type type, int64_t n,
                                 const void *diagonal, const void *below, char part, double from,
                                 double to, int64_t *found, double *values,
                                 const qeig_matrix *vectors)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    struct job *job = call_begin(context, JOB_EIG);
    require(context, type == QEIG_FLOAT || type == QEIG_DOUBLE,
            "a tridiagonal matrix must be of type float or double");
    require(context, n >= 0 && n <= INT32_MAX, "the order must be from 0 to 2^31 - 1");
    require(context, (diagonal || n == 0) && (below || n <= 1), "a diagonal is NULL");
    require(context, values || n == 0, "the array for the values is NULL");
    require(context, !context->ranks,
            "a tridiagonal matrix is not distributed: use a plain context");
    if (context->error.status)
        return context->error.status;
    job->a = (struct array){{type, n, n, NULL, most(1, n)}, true, 'L', .layout = WHOLE_LAYOUT};
    job->diagonal = dense((void *)diagonal, type, 1, (int)n);
    job->below = dense((void *)below, type, 1, (int)most(0, n - 1));
    job->values = values;
    want_part(context, part, from, to);
    job->out = companion(context, vectors, "the matrix of vectors", n,
                         part == 'A' ? n : job->want.end - job->want.first);
    if (!call_directly(context))
        solve_as_full(context);
    if (found)
        *found = job->count;
    return context->error.status;
}
