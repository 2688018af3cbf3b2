/* The folder of StarPU's performance models. StarPU aborts without one, or on a file that it cannot
 * read. */
#ifndef QEIG_RUNTIME_MODELS_H
#define QEIG_RUNTIME_MODELS_H

#include <stdbool.h>

#include "base/error.h"
#include "runtime/environment.h"

/* Finds a folder and points StarPU there. `*lock` is a descriptor for flock, which keeps processes
 * from writing at once. */
qeig_status models_find_folder(struct loans *loans, int *lock, struct error *error);

/* Removes those of qeig's models, and of the bus's, that are cut short or have decimal commas.
 * StarPU measures them anew. The caller holds the lock. */
void models_remove_damaged(const char *folder);

/* The same for the host program's StarPU. False if its workers follow a locale with a decimal
 * comma, in which they can neither read nor write models. */
bool models_suit_the_host(void);

#endif
