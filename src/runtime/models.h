/* The folder of StarPU's performance models. StarPU aborts without one, or on a file that it cannot
 * read. */
#ifndef QEIG_RUNTIME_MODELS_H
#define QEIG_RUNTIME_MODELS_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"
#include "runtime/environment.h"

/* Finds a folder and points StarPU there. `*lock` is a descriptor for flock, which keeps processes
 * from writing at once. */
qeig_status models_find_folder(struct loans *loans, int *lock, struct error *error);

/* Takes the lock for a start of StarPU, and removes those of qeig's models, and of the bus's, that
 * are cut short or have decimal commas. Processes share the lock where the same start has been seen
 * to leave these very files, since StarPU then only reads. `kind` tells unlike starts apart. */
struct model_lock {
    int file;
    bool shared;
    uint64_t kind;
};
void models_lock(struct model_lock *lock, uint64_t kind);
void models_unlock(const struct model_lock *lock, bool started);

/* Removes the same files for the host program's StarPU. False if its workers follow a locale with a
 * decimal comma, in which they can neither read nor write models. */
bool models_suit_the_host(void);

#endif
