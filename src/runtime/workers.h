/* Starting and stopping a StarPU of our own. Callers hold the engine's lock. */
#ifndef QEIG_RUNTIME_WORKERS_H
#define QEIG_RUNTIME_WORKERS_H

#include <stdbool.h>

#include "base/error.h"
#include "runtime/tally.h"

/* Sets up and takes down what each worker needs for the tasks that it will get. */
struct equipment {
    void (*start)(bool with_models), (*stop)(void);
    bool (*can_use)(int worker);
};

struct worker_wishes {
    int group;   /* cores for each CPU worker, or 0 to choose */
    int sharers; /* processes that share our cores, this one included */
    const struct equipment *equipment;
    int most_cores; /* or 0 */
    bool without_devices;
};

/* Leaves the host's environment, signal handlers and affinity as they were. */
qeig_status workers_start(struct worker_wishes wishes, struct error *error);
void workers_stop(void);

/* What the affinity mask, the cgroup and OMP_NUM_THREADS leave to each of the sharers. */
int workers_usable_cores(int sharers);

enum device workers_device(int worker);

/* With STARPU_NCPU=0 one CPU worker still starts, for the tasks that no device can run. */
bool workers_prefer_devices(void);

/* Has a worker found no task since the last call? */
bool workers_have_idled(void);

#endif
