/* The node's cores and caches, from hwloc. Callers hold the engine's lock. */
#ifndef QEIG_RUNTIME_MACHINE_H
#define QEIG_RUNTIME_MACHINE_H

#include <stdint.h>

struct machine {
    int cores;         /* in the node */
    int allowed_cores; /* of those, in the calling thread's affinity mask */
    int threads_in_core;
    int64_t level2_bytes, level3_bytes;
};

/* Also takes note of the calling thread's mask, for machine_bind. */
struct machine machine_survey(void);

/* Binds the calling thread to `count` of the allowed cores, from number `first` on. */
void machine_bind(int first, int count);

#endif
