/* How the drivers of LAPACK and of ScaLAPACK use qeig. */
#ifndef QEIG_LAPACK_POLICY_H
#define QEIG_LAPACK_POLICY_H

#include "base/scalar.h"

/* Has the user asked that no call go on to the program's own library? */
bool passing_is_off(void);

/* The size from which qeig is wanted: above a leaf that the user has set, or else `measured`. */
int64_t smallest_wanted(int64_t measured);

void ask_for_lapacks_promise(qeig_context *context, qeig_type type, int64_t n, bool pencil,
                             bool may_pass);

/* Destroys a call's context, or keeps it in place of the last, so that StarPU need not start again.
 */
void retire_context(qeig_context *context, bool had_workers);

void store_real(void *array, qeig_type type, int64_t k, double value);

#endif
