/* What this node offers, and what keeps qeig from using it. */
#include "config.h"

#include <inttypes.h>
#include <math.h>
#include <starpu.h>
#include <stdlib.h>
#include <string.h>

#include "api/context.h"
#include "base/quota.h"
#include "codelets/cpu/units.h"
#include "runtime/blas.h"
#include "runtime/gpus.h"
#include "runtime/guest.h"
#include "runtime/variables.h"

#ifndef QEIG_CUDA
#define QEIG_CUDA 0
#endif
#ifndef QEIG_OPENCL
#define QEIG_OPENCL 0
#endif
#ifndef QEIG_MPI
#define QEIG_MPI 0
#endif

static void describe_workers(struct text *out, const struct lease *lease)
{
    text_add(out, "workers:    %d cpu (%d cores), %d cuda, %d opencl\n", lease->usable[DEVICE_CPU],
             lease->cpu_threads, lease->usable[DEVICE_CUDA], lease->usable[DEVICE_OPENCL]);
    for (int worker = 0; worker < lease->workers && !lease->direct; worker++) {
        char name[128];
        starpu_worker_get_name(worker, name, sizeof name);
        if (lease->worker_device[worker] != DEVICE_CPU)
            text_add(out, "device:     %s\n", name);
    }
}

static void describe(struct text *out, const qeig_context *context)
{
    const struct lease *lease = &context->lease;
    int major = 0, minor = 0, release = 0;
    starpu_get_version(&major, &minor, &release);
    text_add(out, "qeig:       %s (CUDA %s, OpenCL %s, MPI %s)\n", qeig_version(),
             QEIG_CUDA ? "yes" : "no", QEIG_OPENCL ? "yes" : "no", QEIG_MPI ? "yes" : "no");
    text_add(out, "starpu:     %d.%d.%d, for at most %d CPU workers%s\n", major, minor, release,
             STARPU_MAXCPUS, lease->borrowed ? ", started by the host program" : "");
    text_add(out, "cores:      %d allowed of %d\n", lease->machine.allowed_cores,
             lease->machine.cores);
    text_add(out, "caches:     L2 %" PRId64 " KiB, L3 %" PRId64 " KiB\n",
             lease->machine.level2_bytes >> 10, lease->machine.level3_bytes >> 10);
    describe_workers(out, lease);
    text_add(out, "scheduler:  %s\n", lease->scheduler);
    text_add(out, "kernels:    %s (BLIS %s)\n", blas_kernels(), blas_version());
    text_add(out, "simd:       %s\n", simd_name((enum simd)context->settings.simd));
    text_add(out, "tile:       %" PRId64 "\nparts:      %" PRId64 "\nleaf:       %" PRId64 "\n",
             context->settings.tile, context->settings.parts, context->settings.leaf);
}

static void advise_on_cores(struct text *out, const struct lease *lease)
{
    int allowed = lease->machine.allowed_cores, masked = lease->machine.cores - allowed;
    int idle = allowed - lease->cpu_threads - (lease->workers - lease->usable[DEVICE_CPU]);
    if (masked > 0)
        text_add(out,
                 "advice:     %d core(s) idle, outside the affinity mask: widen taskset%s or the "
                 "job's allocation\n",
                 masked, getenv("OMP_PLACES") ? ", OMP_PLACES" : "");
    if (idle <= 0)
        return;
    text_add(out, "advice:     %d core(s) idle: ", idle);
    if (lease->borrowed)
        text_add(out, "start the host's StarPU with more CPU workers\n");
    else if (variables_count_cpus())
        text_add(out, "unset STARPU_NCPU, or give each worker several cores with QEIG_GROUP\n");
    else if (lease->direct)
        text_add(out, "there are no workers in a forked child, in a StarPU task, or under a tight "
                      "ulimit -v\n");
    else if (variables_thread_bound() < allowed)
        text_add(out, "unset OMP_NUM_THREADS\n");
    else if (cgroup_cores("") < allowed)
        text_add(out, "raise the cgroup's CPU quota of %.1f cores\n", cgroup_cores(""));
    else
        text_add(out, "unset QEIG_GROUP, or make it divide the number of cores\n");
}

static void advise_on_devices(struct text *out, const struct lease *lease)
{
    int used = lease->usable[DEVICE_CUDA] + lease->usable[DEVICE_OPENCL];
    int nvidia = gpus_count(true), gpus = gpus_count(false);
    if (lease->unusable[DEVICE_CUDA] + lease->unusable[DEVICE_OPENCL] > 0)
        text_add(out,
                 "advice:     a device is idle because it did not take qeig's kernels: it needs "
                 "double precision, and a qeig built for its kind\n");
    if (gpus <= used)
        return;
    text_add(out, "advice:     %d GPU(s) idle: ", gpus - used);
    if (nvidia && !QEIG_CUDA)
        text_add(out,
                 "build a StarPU with CUDA (scripts/build-starpu) and configure qeig with it\n");
    else if (!nvidia && !QEIG_OPENCL)
        text_add(out, "install libclblast-dev and configure qeig again\n");
    else
        text_add(out, "check the driver, STARPU_NCUDA, STARPU_NOPENCL and CUDA_VISIBLE_DEVICES\n");
}

static void advise(struct text *out, const qeig_context *context)
{
    const struct lease *lease = &context->lease;
    size_t before = out->length;
    advise_on_cores(out, lease);
    advise_on_devices(out, lease);
    if (strcmp(blas_kernels(), blas_best_kernels()) != 0)
        text_add(out, "advice:     this CPU can run the %s kernels: unset BLIS_ARCH_TYPE\n",
                 blas_best_kernels());
    if (context->settings.simd < simd_widest())
        text_add(out, "advice:     this CPU can run the %s vector kernels: unset QEIG_SIMD\n",
                 simd_name(simd_widest()));
    if (lease->cpu_threads > lease->usable[DEVICE_CPU])
        text_add(out, "advice:     CPU workers run threaded BLIS on groups of cores; a StarPU from "
                      "scripts/build-starpu has a worker for each core\n");
    if (out->length == before)
        text_add(out, "advice:     none; nothing holds speed back\n");
}

static void gather_info(void *data)
{
    qeig_context *context = data;
    if (settings_resolve(context))
        return;
    struct worker_wishes wishes = call_wishes(context);
    if (engine_enter(&context->lease, &wishes, 0, &context->error))
        return;
    settings_fit_machine(&context->settings, &context->lease);
    text_free(&context->info);
    describe(&context->info, context);
    advise(&context->info, context);
    engine_leave(&context->lease);
}

const char *qeig_info(qeig_context *context)
{
    HOLD_ARITHMETIC();
    if (!context)
        return NULL;
    call_begin(context, JOB_NONE);
    if (!run_as_guest(gather_info, context))
        error_set(&context->error, QEIG_ERROR_MEMORY, "out of memory for a stack");
    return context->error.status ? NULL : text_get(&context->info);
}
