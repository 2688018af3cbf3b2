/* The memory of large tiles. malloc gives each thread a heap of its own, and returns large blocks
 * to the system, so that a solve would touch fresh pages for every tile. Any thread may call these.
 */
#ifndef QEIG_RUNTIME_POOL_H
#define QEIG_RUNTIME_POOL_H

#include <stdbool.h>
#include <stddef.h>

/* Aligned to a page; NULL if there is no memory. */
void *pool_take(size_t bytes);
void pool_give_back(void *memory, size_t bytes);

/* Unless it keeps them, the pages that are free go back to the system, now and as they come. */
void pool_keep(bool keeps);

/* Returns the free pages if there are more of them than this. */
void pool_limit(size_t bytes);

#endif
