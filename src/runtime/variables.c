#include "runtime/variables.h"

#include <math.h>
#include <starpu.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

#define VARIABLE(name) "STARPU_" #name

// clang-format off
static const char *const counts[] = {
    VARIABLE(NCPU), VARIABLE(NCPUS), VARIABLE(NCUDA), VARIABLE(NOPENCL), VARIABLE(RESERVE_NCPU),
    VARIABLE(NTHREADS_PER_CORE), VARIABLE(NWORKER_PER_CUDA), VARIABLE(CALIBRATE),
    VARIABLE(CALIBRATE_MINIMUM), VARIABLE(BUS_CALIBRATE), VARIABLE(HISTORY_MAX_ERROR),
    VARIABLE(LIMIT_CPU_MEM), VARIABLE(LIMIT_CPU_NUMA_MEM), VARIABLE(LIMIT_CUDA_MEM),
    VARIABLE(LIMIT_OPENCL_MEM), VARIABLE(LIMIT_MIN_SUBMITTED_TASKS),
    VARIABLE(LIMIT_MAX_SUBMITTED_TASKS), VARIABLE(MINIMUM_AVAILABLE_MEM),
    VARIABLE(TARGET_AVAILABLE_MEM), VARIABLE(MINIMUM_CLEAN_BUFFERS), VARIABLE(TARGET_CLEAN_BUFFERS),
    VARIABLE(SILENT), VARIABLE(PREFETCH), VARIABLE(OPENCL_ON_CPUS), VARIABLE(OPENCL_ONLY_ON_CPUS),
    VARIABLE(OPENCL_PIPELINE), VARIABLE(CUDA_PIPELINE), VARIABLE(WORKERS_NOBIND),
    VARIABLE(WORKERS_GETBIND), VARIABLE(MAIN_THREAD_BIND), VARIABLE(MAIN_THREAD_CPUID),
    VARIABLE(MAIN_THREAD_COREID), VARIABLE(DISPLAY_BINDINGS), VARIABLE(USE_NUMA),
    VARIABLE(DISABLE_KERNELS), VARIABLE(DISABLE_PINNING), VARIABLE(DISABLE_ASYNCHRONOUS_COPY),
    VARIABLE(DISABLE_ASYNCHRONOUS_CUDA_COPY), VARIABLE(DISABLE_ASYNCHRONOUS_OPENCL_COPY),
    VARIABLE(PROFILING), VARIABLE(STATS), VARIABLE(ENABLE_STATS), VARIABLE(BUS_STATS),
    VARIABLE(WORKER_STATS), VARIABLE(MEMORY_STATS), VARIABLE(MAX_MEMORY_USE), VARIABLE(TASK_PROGRESS),
    VARIABLE(WATCHDOG_CRASH), VARIABLE(WATCHDOG_DELAY), VARIABLE(CATCH_SIGNALS), VARIABLE(BACKOFF_MIN),
    VARIABLE(BACKOFF_MAX), VARIABLE(SINGLE_COMBINED_WORKER), VARIABLE(TRACE_BUFFER_SIZE),
    VARIABLE(PERF_MODEL_HOMOGENEOUS_CPU), VARIABLE(GLOBAL_ARBITER), VARIABLE(DIDUSE_BARRIER)};
static const char *const reals[] = {
    VARIABLE(SCHED_ALPHA), VARIABLE(SCHED_BETA), VARIABLE(SCHED_GAMMA), VARIABLE(IDLE_POWER),
    VARIABLE(MIN_PRIO), VARIABLE(MAX_PRIO)};
static const char *const lists[] = {
    VARIABLE(WORKERS_CPUID), VARIABLE(WORKERS_COREID), VARIABLE(WORKERS_CUDAID),
    VARIABLE(WORKERS_OPENCLID)};
// clang-format on

/* An empty variable counts as unset. */
static const char *value_of(struct loans *loans, const char *name)
{
    const char *value = environment_get(name);
    if (value && !value[strspn(value, " ")])
        environment_lend(loans, name, NULL);
    return environment_get(name);
}

static bool is_count(const char *text)
{
    int64_t count = 0;
    return parse_integer(text, &count) && count >= 0 && count <= INT32_MAX;
}

static bool is_real(const char *text)
{
    double value = 0;
    return parse_real(text, &value);
}

/* As "0 2 4-7" or "0,1". */
static bool is_list(const char *text)
{
    for (char *end = NULL; *(text += strspn(text, " ,")); text = end) {
        long first = *text >= '0' && *text <= '9' ? strtol(text, &end, 10) : -1;
        if (first < 0 ||
            (*end == '-' && (end[1] < '0' || end[1] > '9' || strtol(end + 1, &end, 10) < first)))
            return false;
    }
    return true;
}

static void require_form(struct loans *loans, const char *const *names, size_t count,
                         bool (*has_form)(const char *), const char *form, struct error *error)
{
    for (size_t k = 0; k < count && !error->status; k++) {
        const char *value = value_of(loans, names[k]);
        if (value && !has_form(value))
            error_set(error, QEIG_ERROR_ARGUMENT, "%s=%.40s is not %s", names[k], value, form);
    }
}

/* StarPU only warns of a scheduler that it does not know. graph_test runs no task until all are
 * submitted, and ours wait for results. */
static void require_scheduler(const char *wish, struct error *error)
{
    if (!wish || environment_get("STARPU_SCHED_LIB"))
        return;
    struct text known = {0};
    bool found = false;
    for (struct starpu_sched_policy **p = starpu_sched_get_predefined_policies(); *p; p++) {
        if (strcmp((*p)->policy_name, "graph_test") == 0)
            continue;
        found |= strcmp((*p)->policy_name, wish) == 0;
        text_add(&known, "%s%s", known.length ? ", " : "", (*p)->policy_name);
    }
    if (!found)
        error_set(error, QEIG_ERROR_ARGUMENT,
                  "STARPU_SCHED=%.40s is not a scheduler that qeig can run on; this StarPU has %s",
                  wish, known.data ? known.data : "");
    text_free(&known);
}

qeig_status variables_vet(struct loans *loans, int threads_in_core, struct error *error)
{
    require_scheduler(value_of(loans, "STARPU_SCHED"), error);
    require_form(loans, counts, sizeof counts / sizeof *counts, is_count,
                 "a whole number from 0 up", error);
    require_form(loans, reals, sizeof reals / sizeof *reals, is_real, "a number", error);
    require_form(loans, lists, sizeof lists / sizeof *lists, is_list, "a list such as '0 2 4-7'",
                 error);
    const char *threads = environment_get("STARPU_NTHREADS_PER_CORE");
    if (!error->status && threads &&
        (strtol(threads, NULL, 10) < 1 || strtol(threads, NULL, 10) > threads_in_core))
        error_set(error, QEIG_ERROR_ARGUMENT,
                  "STARPU_NTHREADS_PER_CORE=%.40s, but a core here has %d", threads,
                  threads_in_core);
    if (!environment_get("STARPU_DISK_SWAP")) { /* require_memory enforces the first */
        environment_lend(loans, "STARPU_LIMIT_CPU_MEM", NULL);
        environment_lend(loans, "STARPU_LIMIT_CPU_NUMA_MEM", NULL);
    }
    return error->status;
}

int variables_count(const char *name)
{
    const char *text = environment_get(name);
    return text ? (int)strtol(text, NULL, 10) : 0;
}

bool variables_count_cpus(void)
{
    const char *one = environment_get("STARPU_NCPU"), *other = environment_get("STARPU_NCPUS");
    return (one && *one) || (other && *other);
}

double variables_thread_bound(void)
{
    const char *text = environment_get("OMP_NUM_THREADS");
    long outermost = text ? strtol(text, NULL, 10) : 0;
    return outermost > 0 ? (double)outermost : INFINITY;
}
