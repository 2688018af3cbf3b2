/* StarPU and BLIS take some settings only from the environment, which belongs to the host
 * program. These are set for the moment of start-up and then put back. */
#ifndef QEIG_RUNTIME_ENVIRONMENT_H
#define QEIG_RUNTIME_ENVIRONMENT_H

#include "base/error.h"

enum { MAX_LOANS = 8 };

/* Starts zeroed. */
struct loans {
    int count;
    const char *names[MAX_LOANS];
    char *before[MAX_LOANS];
};

void environment_lend(struct loans *loans, const char *name, const char *value);
void environment_lend_unless_set(struct loans *loans, const char *name, const char *value);
void environment_restore(struct loans *loans);

/* Finds a folder where StarPU can keep its models, since it aborts without one, and points it
 * there. `*lock` is a descriptor for flock, which keeps processes from writing at once. */
qeig_status environment_find_model_folder(struct loans *loans, int *lock, struct error *error);

#endif
