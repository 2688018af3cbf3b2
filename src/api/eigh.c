/* The one-call form. */
#include <stdlib.h>

#include "api/context.h"

qeig_status qeig_eigh(qeig_type type, char uplo, int64_t n, const void *a, int64_t lda,
                      void *values, void *vectors, int64_t ldv, double certificate[2])
{
    HOLD_ARITHMETIC();
    if (n < 0 || n > INT32_MAX || (n > 0 && !values))
        return QEIG_ERROR_ARGUMENT;
    qeig_context *context = qeig_create();
    double *wide = is_double(type) ? values : malloc((size_t)(n + 1) * sizeof *wide);
    qeig_status status = QEIG_ERROR_MEMORY;
    if (context && (wide || n == 0)) {
        qeig_matrix in = {type, n, n, (void *)a, lda}, out = {type, n, n, vectors, ldv};
        context->float_values = !is_double(type);
        status = qeig_eig(context, uplo, &in, NULL, wide, vectors ? &out : NULL);
    }
    if (context && certificate) {
        certificate[0] = qeig_figure(context, "residual");
        certificate[1] = qeig_figure(context, "orthogonality");
    }
    if (!is_double(type)) {
        for (int64_t k = 0; status == QEIG_OK && k < n; k++)
            ((float *)values)[k] = (float)wide[k];
        free(wide);
    }
    qeig_destroy(context);
    return status;
}
