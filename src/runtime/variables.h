/* The variables that StarPU reads when it starts. It aborts or hangs on some of their values. */
#ifndef QEIG_RUNTIME_VARIABLES_H
#define QEIG_RUNTIME_VARIABLES_H

#include <stdbool.h>

#include "base/error.h"
#include "runtime/environment.h"

/* Refuses such values, and hides the empty ones, which StarPU would take for 0. */
qeig_status variables_vet(struct loans *loans, int threads_in_core, struct error *error);

/* Does the user say how many CPU workers there are? */
bool variables_count_cpus(void);

/* OMP_NUM_THREADS, or infinity. */
double variables_thread_bound(void);

/* The value of a count that has been vetted, or 0 if it is unset. */
int variables_count(const char *name);

#endif
