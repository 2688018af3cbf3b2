#include "runtime/engine.h"
#include "runtime/placement.h"

#include <math.h>
#include <pthread.h>
#include <starpu.h>
#include <stdio.h>

#include "base/quota.h"
#include "base/tuning.h"
#include "runtime/blas.h"
#include "runtime/models.h"
#include "runtime/pool.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct {
    enum { STOPPED, OWNED, BORROWED } state;
    const struct equipment *equipment;
    int most_cores; /* that it was started for */
    int keepers, calls, direct_calls;
    bool running_at_fork;
    bool orphaned; /* forked: StarPU's state is here, but its threads are not */
    bool broken;   /* forked during a call, which may have held a lock in BLIS or LAPACK */
} engine;

static void before_fork(void)
{
    pthread_mutex_lock(&lock);
    engine.running_at_fork = engine.orphaned || starpu_is_initialized();
}

static void in_parent(void)
{
    pthread_mutex_unlock(&lock);
}

static void in_child(void)
{
    engine.orphaned = engine.running_at_fork;
    engine.broken |= engine.calls + engine.direct_calls > 0;
    pthread_mutex_unlock(&lock);
}

__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(before_fork, in_parent, in_child);
}

static void stop(void)
{
    engine.equipment->stop();
    if (engine.state == OWNED)
        workers_stop();
    else
        starpu_shutdown(); /* StarPU counts its users, so the host's runs on */
    engine.state = STOPPED;
    pool_limit(0);
}

static qeig_status start(const struct worker_wishes *wishes, struct error *error)
{
    engine.equipment = wishes->equipment;
    engine.most_cores = wishes->most_cores;
    if (starpu_is_initialized()) {
#if STARPU_MAJOR_VERSION > 1 || STARPU_MINOR_VERSION >= 4
        if (starpu_is_paused())
            return error_set(error, QEIG_ERROR_RUNTIME, "the host program has paused StarPU");
#endif
        if (starpu_init(NULL) != 0)
            return error_set(error, QEIG_ERROR_RUNTIME, "the host program's StarPU is not usable");
        engine.state = BORROWED;
    } else {
        if (workers_start(*wishes, error))
            return error->status;
        engine.state = OWNED;
    }
    if (starpu_cpu_worker_get_count() == 0) {
        stop();
        return error_set(error, QEIG_ERROR_RUNTIME,
                         "leaves and decisions need a CPU worker, and StarPU has none");
    }
    engine.equipment->start(engine.state == OWNED || models_suit_the_host());
    return QEIG_OK;
}

static void describe_workers(struct lease *lease)
{
    const struct starpu_sched_policy *policy = starpu_sched_ctx_get_sched_policy(0);
    snprintf(lease->scheduler, sizeof lease->scheduler, "%s",
             policy && policy->policy_name ? policy->policy_name : "custom");
    lease->borrowed = engine.state == BORROWED;
    lease->workers = (int)least(starpu_worker_get_count(), MAX_WORKERS);
    lease->cpu_threads = 0;
    for (int worker = 0; worker < lease->workers; worker++) {
        enum device device = workers_device(worker);
        lease->worker_device[worker] = (unsigned char)device;
        (engine.equipment->can_use(worker) ? lease->usable : lease->unusable)[device]++;
        lease->cpu_threads += device == DEVICE_CPU ? placement_threads(worker) : 0;
        double bytes =
            (double)starpu_memory_get_total(starpu_worker_get_memory_node((unsigned)worker));
        if (device != DEVICE_CPU && engine.equipment->can_use(worker) && bytes >= 0)
            lease->device_bytes = fmin(lease->device_bytes, bytes);
    }
    lease->machine = machine_survey();
}

static qeig_status enter_workers(struct lease *lease, const struct worker_wishes *wishes,
                                 struct error *error)
{
    if (engine.state == OWNED && engine.calls == 0)
        starpu_resume();
    if (engine.state == OWNED && engine.calls == 0 && engine.most_cores != wishes->most_cores)
        stop();
    if (engine.state == STOPPED && start(wishes, error))
        return error->status;
    engine.calls++;
    engine.keepers += !lease->keeps;
    lease->keeps = true;
    describe_workers(lease);
    return QEIG_OK;
}

/* A thread's stack, its heap while that is being aligned, and its kernels' scratch memory. */
static const double THREAD_BYTES = 160e6;

/* Device drivers load compilers and map whole devices. */
static const double DRIVER_BYTES = 4e9;

/* StarPU cannot fail a task for want of memory, so workers run only with a wide margin. */
static qeig_status fit_address_space(struct worker_wishes *wishes, bool *direct, double bytes,
                                     struct error *error)
{
    const char *limit = NULL;
    if (isinf(free_address_space(&limit)))
        return QEIG_OK;
    pool_limit(0);
    double room = free_address_space(&limit);
    double alone = bytes + blas_bytes_to_reserve(1 + engine.calls + engine.direct_calls);
    *direct |= alone + THREAD_BYTES > room;
    int threads = *direct ? 1 : workers_usable_cores(wishes->sharers);
    room = free_address_space(&limit); /* counting the cores may have loaded hwloc's plug-ins */
    double for_workers = 2 * bytes + blas_bytes_to_reserve(threads) +
                         threads * THREAD_BYTES / (engine.state == STOPPED ? 1 : 4);
    *direct |= for_workers > room;
    wishes->without_devices = for_workers + DRIVER_BYTES > room;
    if (*direct && alone > room)
        return refuse_memory(alone, "the solve, with the buffers of BLAS,", limit, room, error);
    blas_reserve(*direct ? 1 + engine.calls + engine.direct_calls : threads);
    return QEIG_OK;
}

struct machine engine_survey(void)
{
    pthread_mutex_lock(&lock);
    struct machine machine = machine_survey();
    pthread_mutex_unlock(&lock);
    return machine;
}

void engine_stand_aside(struct lease *lease)
{
    *lease = (struct lease){.keeps = lease->keeps,
                            .direct = true,
                            .scheduler = "none",
                            .workers = 1,
                            .cpu_threads = 1,
                            .device_bytes = INFINITY};
}

static qeig_status enter(struct lease *lease, const struct worker_wishes *wishes, double bytes,
                         struct error *error)
{
    if (engine.broken)
        return error_set(error, QEIG_ERROR_RUNTIME,
                         "this process was forked while another thread was inside qeig");
    /* A task that waited for other tasks would hold the worker that they need. */
    bool direct =
        !wishes || engine.orphaned || (starpu_is_initialized() && starpu_worker_get_id() >= 0);
    struct worker_wishes fitted = wishes ? *wishes : (struct worker_wishes){0};
    if (blas_choose_kernels(error) || fit_address_space(&fitted, &direct, bytes, error))
        return error->status;
    engine_stand_aside(lease);
    lease->direct = direct;
    if (lease->direct && wishes)
        lease->machine = machine_survey();
    if (wishes && !direct && enter_workers(lease, &fitted, error))
        return error->status;
    engine.direct_calls += lease->direct;
    lease->held_threads = blas_hold_threads();
    return QEIG_OK;
}

qeig_status engine_enter(struct lease *lease, const struct worker_wishes *wishes, double bytes,
                         struct error *error)
{
    pthread_mutex_lock(&lock);
    qeig_status status = enter(lease, wishes, bytes, error);
    pthread_mutex_unlock(&lock);
    return status;
}

void engine_leave(struct lease *lease)
{
    pthread_mutex_lock(&lock);
    blas_release_threads(lease->held_threads);
    if (lease->direct) {
        engine.direct_calls--;
    } else if (--engine.calls == 0 && engine.state == BORROWED) {
        stop();
    } else if (engine.calls == 0) {
        starpu_task_wait_for_all(); /* for the tiles that are still being freed */
        starpu_pause();
    }
    pool_limit(engine.state == OWNED ? KEPT_POOL : 0);
    pthread_mutex_unlock(&lock);
}

void engine_release(struct lease *lease)
{
    if (!lease->keeps)
        return;
    pthread_mutex_lock(&lock);
    lease->keeps = false;
    if (--engine.keepers == 0 && engine.state == OWNED && !engine.orphaned) {
        starpu_resume();
        stop();
    }
    pthread_mutex_unlock(&lock);
}
