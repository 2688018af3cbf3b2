#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/scalar.h"
#include "lapack/drivers.h"

static _Atomic(qeig_context *) spare;

qeig_context *lapack_borrow_context(void)
{
    qeig_context *context = atomic_exchange(&spare, NULL);
    return context ? context : qeig_create();
}

void lapack_return_context(qeig_context *context)
{
    qeig_destroy(atomic_exchange(&spare, context));
}

/* LAPACK promises a modest multiple of n epsilon, which for small n is finer than qeig's default.
 */
static double delta_for(const qeig_matrix *a)
{
    return fmin(is_double(a->type) ? 1e-12 : 1e-4,
                16 * epsilon(a->type) * (double)most(4, a->rows));
}

/* A program that only preloads this library has no other way to see a certificate. */
static void log_call(qeig_context *context, const char *name, qeig_status status)
{
    const char *path = getenv("QEIG_LAPACK_LOG");
    FILE *log = path && *path ? fopen(path, "ae") : NULL;
    if (!log)
        return;
    fprintf(log, "%s n=%.0f status=%d largest_leaf=%.0f residual=%.1e orthogonality=%.1e %s\n",
            name, qeig_figure(context, "n"), (int)status, qeig_figure(context, "largest_leaf"),
            qeig_figure(context, "residual"), qeig_figure(context, "orthogonality"),
            qeig_message(context));
    fclose(log);
}

qeig_status lapack_solve(qeig_context *context, const char *name, char uplo, const qeig_matrix *a,
                         double *values, bool vectors)
{
    if (!getenv("QEIG_DELTA"))
        qeig_set_number(context, "delta", delta_for(a));
    qeig_status status = qeig_eig(context, uplo, a, NULL, values, vectors ? a : NULL);
    log_call(context, name, status);
    return status;
}
