#include "config.h"

#include "runtime/workers.h"

#include <math.h>
#include <sched.h>
#include <signal.h>
#include <starpu.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/entry.h"
#include "base/quota.h"
#include "base/scalar.h"
#include "base/text.h"
#include "runtime/blas.h"
#include "runtime/gpus.h"
#include "runtime/machine.h"
#include "runtime/models.h"
#include "runtime/neighbours.h"
#include "runtime/placement.h"
#include "runtime/variables.h"

static struct model_lock model_lock;
static int idle_hook = -1;
static bool devices_alone, writes_models;

static int drivers_last_time = -1; /* not known before the first start */
static atomic_bool idled;

/* What StarPU and the device drivers under it may change while they start or stop. */
struct host_state {
    struct loans loans;
    struct sigaction actions[NSIG];
    sigset_t blocked;
    cpu_set_t affinity[16];
    bool has_affinity;
    size_t stack_bytes; /* of new threads */
};

/* Returns the size before. It follows ulimit -s, which may leave too little for the kernels. */
static size_t set_thread_stacks(size_t bytes, bool only_to_grow)
{
    pthread_attr_t attributes;
    size_t before = 0;
    if (pthread_getattr_default_np(&attributes) != 0)
        return 0;
    pthread_attr_getstacksize(&attributes, &before);
    if (bytes && bytes != before && (!only_to_grow || bytes > before) &&
        pthread_attr_setstacksize(&attributes, bytes) == 0)
        pthread_setattr_default_np(&attributes);
    pthread_attr_destroy(&attributes);
    return before;
}

static void save_host(struct host_state *host)
{
    host->loans.count = 0;
    host->stack_bytes = set_thread_stacks(2 << 20, true);
    for (int signal = 1; signal < SIGRTMIN - 2; signal++)
        sigaction(signal, NULL, &host->actions[signal]);
    host->has_affinity = sched_getaffinity(0, sizeof host->affinity, host->affinity) == 0;
    /* Workers inherit this mask, so the host's signals go to the host's threads. */
    sigset_t outside;
    sigfillset(&outside);
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGPROF};
    for (size_t k = 0; k < sizeof faults / sizeof *faults; k++)
        sigdelset(&outside, faults[k]);
    pthread_sigmask(SIG_BLOCK, &outside, &host->blocked);
}

static void restore_host(struct host_state *host)
{
    environment_restore(&host->loans);
    set_thread_stacks(host->stack_bytes, false);
    for (int signal = 1; signal < SIGRTMIN - 2; signal++) {
        struct sigaction now;
        if (sigaction(signal, NULL, &now) == 0 &&
            now.sa_handler != host->actions[signal].sa_handler)
            sigaction(signal, &host->actions[signal], NULL);
    }
    if (host->has_affinity)
        sched_setaffinity(0, sizeof host->affinity, host->affinity);
    pthread_sigmask(SIG_SETMASK, &host->blocked, NULL);
}

static int device_workers(void)
{
    return (int)(starpu_worker_get_count() - starpu_cpu_worker_get_count());
}

static bool predicts_times(const char *policy)
{
    static const char *const others[] = {"lws", "ws", "eager", "prio", "random"};
    for (size_t k = 0; k < sizeof others / sizeof *others; k++)
        if (strcmp(policy, others[k]) == 0)
            return false;
    return true;
}

/* Such a policy turns calibration on when it meets a new shape. A task that is running then takes
 * its start from StarPU's last run, whose clock differs, and StarPU aborts on the negative time. */
static int start_calibrating(struct starpu_conf *conf)
{
    struct loans loans = {0};
    environment_lend(&loans, "STARPU_CALIBRATE", "1");
    conf->calibrate = 1;
    int failure = starpu_init(conf);
    environment_restore(&loans);
    return failure;
}

static int initialise(const struct placement *placement, bool with_devices)
{
    struct starpu_conf conf;
    starpu_conf_init(&conf);
    conf.catch_signals = 0;
    if (!conf.sched_policy_name || !*conf.sched_policy_name)
        conf.sched_policy_name = placement->drivers ? "dmdas" : "lws";
    placement_ask(placement, &conf);
    if (!with_devices)
        conf.ncuda = conf.nopencl = 0;
#ifndef QEIG_CUDA
    conf.ncuda = 0;
#endif
#ifndef QEIG_OPENCL
    conf.nopencl = 0;
#endif
    starpu_malloc_set_align(64); /* no vector then straddles two cache lines */
    bool would_turn_on = conf.calibrate <= 0 && predicts_times(conf.sched_policy_name);
    writes_models = would_turn_on || conf.calibrate > 0;
    return would_turn_on ? start_calibrating(&conf) : starpu_init(&conf);
}

/* An idle worker spins. This lets the submitting thread, or another process, have its core. */
static unsigned give_way(void *unused)
{
    (void)unused;
    atomic_store_explicit(&idled, true, memory_order_relaxed);
    sched_yield();
    return 1;
}

/* Workers load models too, so they need the C locale. */
static void prepare_worker(void *unused)
{
    (void)unused;
    uselocale(c_locale());
    blas_confine_thread();
}

int workers_usable_cores(int sharers)
{
    double cores = fmin(machine_survey().allowed_cores, ceil(cgroup_cores(""))) /
                   (double)most(sharers, ranks_on_our_cores());
    return (int)fmax(1, variables_count_cpus() ? cores : fmin(cores, variables_thread_bound()));
}

static qeig_status launch(struct worker_wishes wishes, struct error *error)
{
    int usable = workers_usable_cores(wishes.sharers);
    struct placement placement = placement_plan(
        wishes.most_cores ? (int)least(usable, wishes.most_cores) : usable, wishes.group);
    placement.drivers = (int)most(0, drivers_last_time);
    int failure = initialise(&placement, !wishes.without_devices);
    if (!failure && device_workers() != placement.drivers) {
        placement.drivers = device_workers();
        starpu_shutdown(); /* only a running StarPU can say whether there are devices */
        failure = initialise(&placement, !wishes.without_devices);
    }
    drivers_last_time = placement.drivers;
    if (failure)
        return error_set(error, QEIG_ERROR_RUNTIME,
                         "StarPU did not start (%s); check STARPU_NCPU and its like",
                         strerror(-failure));
    if (devices_alone && device_workers() == 0) {
        starpu_shutdown();
        return error_set(error, QEIG_ERROR_ARGUMENT,
                         "STARPU_NCPU=0 leaves no worker: there is no device");
    }
    placement_form_groups(&placement);
    starpu_execute_on_each_worker(prepare_worker, NULL, STARPU_CPU | STARPU_CUDA | STARPU_OPENCL);
    idle_hook = starpu_idle_hook_register(give_way, NULL);
    return QEIG_OK;
}

static void lend_defaults(struct loans *loans)
{
    const char *name = environment_get("STARPU_NCPU") ? "STARPU_NCPU" : "STARPU_NCPUS",
               *cpus = environment_get(name);
    devices_alone = cpus && strcmp(cpus, "0") == 0;
    if (devices_alone)
        environment_lend(loans, name, "1");
    environment_lend_unless_set(loans, "STARPU_SILENT", "1");
    environment_lend_unless_set(loans, "HWLOC_HIDE_ERRORS", "2");
    environment_lend_unless_set(loans, "STARPU_WORKERS_GETBIND", "1");
    if (!gpus_expect())
        drivers_last_time = 0;
    /* Searching the PCI bus is most of a start, and only places drivers. But hwloc ignores a
     * described machine once its components are chosen. */
    if (drivers_last_time == 0 && !environment_get("HWLOC_SYNTHETIC") &&
        !environment_get("HWLOC_XMLFILE"))
        environment_lend_unless_set(loans, "HWLOC_COMPONENTS",
                                    "-pci,-opencl,-gl,-linux:pci,-linux:io");
    /* A footprint covers half an octave of each size, so its times do spread. */
    environment_lend_unless_set(loans, "STARPU_HISTORY_MAX_ERROR", "400");
}

/* What StarPU's files on the bus depend on, besides the variables. It counts only what the mask
 * allows. */
static uint64_t kind_of_start(struct worker_wishes wishes)
{
    struct machine machine = machine_survey();
    const int facts[] = {STARPU_MINOR_VERSION,
                         STARPU_RELEASE_VERSION,
                         STARPU_MAXCPUS,
                         machine.cores,
                         machine.allowed_cores,
                         machine.allowed_threads,
                         machine.allowed_memories,
                         wishes.without_devices,
                         gpus_expect()};
    uint64_t kind = 0;
    for (size_t k = 0; k < sizeof facts / sizeof *facts; k++)
        kind = scramble(kind + (uint64_t)facts[k]);
    return kind;
}

qeig_status workers_start(struct worker_wishes wishes, struct error *error)
{
    struct host_state host;
    save_host(&host);
    qeig_status status = variables_vet(&host.loans, machine_survey().threads_in_core, error);
    if (status == QEIG_OK) {
        lend_defaults(&host.loans);
        status = models_find_folder(&host.loans, &model_lock.file, error);
    }
    if (status == QEIG_OK) {
        models_lock(&model_lock, kind_of_start(wishes));
        status = launch(wishes, error);
        models_unlock(&model_lock, status == QEIG_OK);
        if (status != QEIG_OK)
            close(model_lock.file);
    }
    restore_host(&host);
    return status;
}

void workers_stop(void)
{
    struct host_state host;
    save_host(&host);
    starpu_idle_hook_deregister(idle_hook);
    if (writes_models)
        flock(model_lock.file, LOCK_EX);
    starpu_shutdown();
    flock(model_lock.file, LOCK_UN);
    close(model_lock.file);
    devices_alone = false;
    placement_forget();
    restore_host(&host);
}

bool workers_have_idled(void)
{
    return atomic_exchange_explicit(&idled, false, memory_order_relaxed);
}

bool workers_prefer_devices(void)
{
    return devices_alone;
}

enum device workers_device(int worker)
{
    enum starpu_worker_archtype kind = starpu_worker_get_type(worker);
    if (kind == STARPU_CUDA_WORKER)
        return DEVICE_CUDA;
    return kind == STARPU_OPENCL_WORKER ? DEVICE_OPENCL : DEVICE_CPU;
}
