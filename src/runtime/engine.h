/* StarPU's lifetime, shared by all contexts and threads.
 *
 * Our own StarPU lives while a context keeps it, and sleeps between calls. One that the host
 * started is borrowed for each call, and otherwise left alone.
 */
#ifndef QEIG_RUNTIME_ENGINE_H
#define QEIG_RUNTIME_ENGINE_H

#include "runtime/machine.h"
#include "runtime/tally.h"
#include "runtime/workers.h"

/* One context's hold on the engine. Starts zeroed. */
struct lease {
    bool keeps;
    bool direct; /* this call runs without workers */
    bool borrowed;
    char scheduler[48];
    int workers, cpu_threads, held_threads;
    int usable[DEVICE_COUNT], unusable[DEVICE_COUNT];
    unsigned char worker_device[MAX_WORKERS];
    struct machine machine;
    double device_bytes; /* the memory of the smallest device; infinity if there is none */
};

/* Every successful enter has its leave. Without `wishes` the call is direct. So it is in a child
 * that was forked from a running StarPU, inside a StarPU task, and where ulimit leaves room for the
 * job's `bytes` but not for workers. */
qeig_status engine_enter(struct lease *lease, const struct worker_wishes *wishes, double bytes,
                         struct error *error);
void engine_leave(struct lease *lease);

/* Describes a call that runs on its own thread, and neither enters nor leaves. */
void engine_stand_aside(struct lease *lease);

/* The node, for a call that has not entered. */
struct machine engine_survey(void);

/* The context is going away. */
void engine_release(struct lease *lease);

#endif
