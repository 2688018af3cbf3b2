/* The node's cores and caches, from hwloc. Callers hold the engine's lock. */
#ifndef QEIG_RUNTIME_MACHINE_H
#define QEIG_RUNTIME_MACHINE_H

#include <stdint.h>

struct machine {
    int cores;                             /* in the node */
    int allowed_cores;                     /* of those, in the calling thread's affinity mask */
    int allowed_threads, allowed_memories; /* hardware threads and NUMA nodes of that mask */
    int threads_in_core;
    int64_t level2_bytes, level3_bytes;
};

/* Also takes note of the calling thread's mask, for machine_bind. */
struct machine machine_survey(void);

/* Binds the calling thread to `count` of the allowed cores, from number `first` on. */
void machine_bind(int first, int count);

/* The number, among the allowed cores, of the first that the calling thread may run on. */
int machine_own_core(void);

/* Takes the calling thread's core out of the allowed ones, unless that leaves none. Threads may
 * call it side by side. */
void machine_set_own_core_aside(void);

/* The logical numbers of up to `in_core` hardware threads of each allowed core. Returns how many.
 */
int machine_list_threads(int in_core, unsigned *numbers, int room);

#endif
