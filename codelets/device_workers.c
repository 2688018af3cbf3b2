/* What each device's worker keeps between tasks. */
#include "config.h"

#include <starpu.h>

#include "codelets/devices.h"
#include "runtime/workers.h"

static struct device_worker {
    const struct back_end *back_end;
    size_t reserved;
    struct {
        void *memory;
        size_t bytes;
    } spaces[SPACE_COUNT];
} workers[STARPU_NMAXWORKERS];

static const struct back_end *const back_ends[DEVICE_COUNT] = {
    [DEVICE_CPU] = NULL,
#ifdef QEIG_CUDA
    [DEVICE_CUDA] = &cuda_back_end,
#endif
#ifdef QEIG_OPENCL
    [DEVICE_OPENCL] = &opencl_back_end,
#endif
};

static size_t share_of_memory(unsigned node)
{
    int sharers = 0;
    for (unsigned worker = 0; worker < starpu_worker_get_count(); worker++)
        sharers += starpu_worker_get_memory_node(worker) == node;
    return (size_t)(WORKSPACE_SHARE * fmax(0, (double)starpu_memory_get_total(node)) /
                    fmax(1, sharers));
}

/* The workspace is counted from the start, since taking it later could not make StarPU evict. */
static void start_worker(void *unused)
{
    (void)unused;
    int id = starpu_worker_get_id();
    const struct back_end *back_end = back_ends[workers_device(id)];
    if (!back_end || !back_end->start())
        return;
    unsigned node = starpu_worker_get_memory_node((unsigned)id);
    workers[id] = (struct device_worker){back_end, .reserved = share_of_memory(node)};
    starpu_memory_allocate(node, workers[id].reserved, STARPU_MEMORY_OVERFLOW);
}

static void stop_worker(void *unused)
{
    (void)unused;
    int id = starpu_worker_get_id();
    struct device_worker *worker = &workers[id];
    if (!worker->back_end)
        return;
    for (int k = 0; k < SPACE_COUNT; k++)
        if (worker->spaces[k].memory)
            worker->back_end->release(worker->spaces[k].memory);
    worker->back_end->stop();
    starpu_memory_deallocate(starpu_worker_get_memory_node((unsigned)id), worker->reserved);
    *worker = (struct device_worker){0};
}

void devices_start(void)
{
    starpu_execute_on_each_worker(start_worker, NULL, STARPU_CUDA | STARPU_OPENCL);
}

void devices_stop(void)
{
    bool used[DEVICE_COUNT] = {false};
    for (int id = 0; id < (int)starpu_worker_get_count(); id++)
        used[workers_device(id)] |= workers[id].back_end != NULL;
    starpu_execute_on_each_worker(stop_worker, NULL, STARPU_CUDA | STARPU_OPENCL);
    for (int device = 0; device < DEVICE_COUNT; device++)
        if (used[device] && back_ends[device] && back_ends[device]->forget)
            back_ends[device]->forget();
}

const struct back_end *back_end_of(int worker)
{
    return workers[worker].back_end;
}

void *device_space(enum space space, size_t bytes)
{
    struct device_worker *worker = &workers[starpu_worker_get_id()];
    if (worker->spaces[space].bytes < bytes) {
        if (worker->spaces[space].memory)
            worker->back_end->release(worker->spaces[space].memory);
        worker->spaces[space].memory = worker->back_end->allocate(bytes);
        worker->spaces[space].bytes = worker->spaces[space].memory ? bytes : 0;
    }
    return worker->spaces[space].memory;
}

size_t device_space_limit(void)
{
    return (size_t)(LARGE_SPACE_SHARE / WORKSPACE_SHARE *
                    (double)workers[starpu_worker_get_id()].reserved);
}
