/* What the LAPACK drivers need of qeig. */
#ifndef QEIG_LAPACK_DRIVERS_H
#define QEIG_LAPACK_DRIVERS_H

#include <stdbool.h>

#include "qeig.h"

/* One context is kept from call to call, and StarPU with it. Returns NULL when out of memory. */
qeig_context *lapack_borrow_context(void);
void lapack_return_context(qeig_context *context);

/* Solves in place, to the accuracy that LAPACK's callers expect. */
qeig_status lapack_solve(qeig_context *context, const char *name, char uplo, const qeig_matrix *a,
                         double *values, bool vectors);

#endif
