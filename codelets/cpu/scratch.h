/* Memory that each thread keeps for its kernels, since fresh pages cost as much as a pass. */
#ifndef QEIG_CODELETS_CPU_SCRATCH_H
#define QEIG_CODELETS_CPU_SCRATCH_H

#include "codelets/cpu/windows.h"

/* A kernel may call a product, and either may share its work out, so each has its own memory. */
enum slot {
    SLOT_KERNEL,
    SLOT_SHARE,
    SLOT_PRODUCT,
    SLOT_PACKED,
    SLOT_LEAF,
    SLOT_PROBES,
    SLOT_COUNT
};

/* Aligned to a cache line, and valid until this thread asks for that slot again. NULL if there is
 * no memory. */
char *scratch_of(enum slot slot, size_t bytes);

/* Gives back what a small solve has left this thread, if that is much. */
void scratch_trim(void);

static inline size_t dense_bytes(qeig_type type, int64_t rows, int64_t cols)
{
    return ((size_t)(rows * cols) * scalar_size(type) + 63) / 64 * 64;
}

/* Takes the next dense_bytes of the memory. */
static inline struct window take_dense(char **memory, qeig_type type, int rows, int cols)
{
    struct window w = dense(*memory, type, rows, cols);
    *memory += dense_bytes(type, rows, cols);
    return w;
}

#endif
