/* Are a Hermitian matrix's rows of very different scales? Only a row with a small diagonal entry is
 * read, and only up to its first large entry, so most matrices cost O(n). */
#include <stdlib.h>

#include "api/context.h"
#include "base/tuning.h"
#include "base/views.h"

/* Where this rank holds a global index, or -1. */
static int64_t local_index(struct dealing d, int64_t global)
{
    int64_t local = dealt_count(d, d.mine, global);
    return dealt_global(d, d.mine, local) == global ? local : -1;
}

static double largest_until(struct window w, int64_t j, int64_t first, int64_t end, double enough)
{
    double largest = 0;
    for (int64_t i = first; j >= 0 && i < end && largest < enough; i++) {
        struct number z = get(w, (int)i, (int)j);
        largest = fmax(largest, fmax(fabs(z.re), fabs(z.im)));
    }
    return largest;
}

/* This rank's part of the entries beside the diagonal, which lie in a column and in a row. */
static double largest_in_row(const struct array *array, int64_t k, double enough)
{
    bool lower = array->uplo == 'L';
    struct window w = lower ? array_window(array) : flipped(array_window(array));
    struct dealing rows = lower ? array->layout.rows : array->layout.cols;
    struct dealing cols = lower ? array->layout.cols : array->layout.rows;
    double below = largest_until(w, local_index(cols, k), dealt_count(rows, rows.mine, k + 1),
                                 dealt_count(rows, rows.mine, array->m.rows), enough);
    if (below >= enough)
        return below;
    return fmax(below, largest_until(flipped(w), local_index(rows, k), 0,
                                     dealt_count(cols, cols.mine, k), enough));
}

static bool has_small_row(const struct array *array, struct ranks *ranks, double *sizes)
{
    int64_t n = array->m.rows;
    double largest = ldexp(array->largest, array->exponent), enough = sqrt(GRADED_SHARE) * largest;
    for (int64_t k = 0; k < n; k++) {
        int64_t i = local_index(array->layout.rows, k), j = local_index(array->layout.cols, k);
        sizes[k] = i >= 0 && j >= 0 ? fabs(get(array_window(array), (int)i, (int)j).re) : 0;
    }
    ranks_max(ranks, sizes, (int)n);
    for (int64_t k = 0; k < n; k++)
        sizes[k] = sizes[k] < GRADED_SHARE * largest
                       ? fmax(sizes[k], largest_in_row(array, k, enough))
                       : INFINITY;
    ranks_max(ranks, sizes, (int)n);
    for (int64_t k = 0; k < n; k++)
        if (sizes[k] > 0 && sizes[k] < enough)
            return true;
    return false;
}

qeig_status find_grading(qeig_context *context)
{
    struct job *job = &context->job;
    if (!job->a.uplo || context->settings.digits == 0)
        return QEIG_OK;
    double *sizes = calloc((size_t)job->a.m.rows + 1, sizeof *sizes);
    if (!sizes)
        error_set(&context->error, QEIG_ERROR_MEMORY, "out of memory");
    if (ranks_agree(context->ranks, &context->error) == QEIG_OK && sizes)
        job->graded = has_small_row(&job->a, context->ranks, sizes) ||
                      (job->overlap.present && has_small_row(&job->overlap, context->ranks, sizes));
    free(sizes);
    return context->error.status;
}
