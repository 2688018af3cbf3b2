#include "runtime/placement.h"

#include <starpu.h>
#include <string.h>

#include "base/scalar.h"
#include "runtime/machine.h"
#include "runtime/variables.h"

static struct {
    int first_core, cores, threads;
} groups[STARPU_NMAXWORKERS];

static bool placed_by_user(void)
{
    return environment_get("STARPU_WORKERS_CPUID") || environment_get("STARPU_WORKERS_COREID") ||
           variables_count("STARPU_WORKERS_NOBIND");
}

struct placement placement_plan(int usable, int group)
{
    int allowed = machine_survey().allowed_cores;
    int reserved =
        variables_count("STARPU_RESERVE_NCPU") + (variables_count("STARPU_MAIN_THREAD_BIND") > 0);
    reserved = (int)least(reserved, allowed);
    machine_bind(0,
                 allowed); /* StarPU goes by this thread's mask, which OpenMP may have narrowed */
    return (struct placement){.allowed = allowed,
                              .reserved = reserved,
                              .usable = (int)least(usable, allowed - reserved),
                              .group = group ? group : variables_count_cpus() || placed_by_user()};
}

/* The count is always given. Left to itself, StarPU 1.4 takes a mask with gaps for the whole node,
 * and prints a warning where there are more cores than it was built for. */
void placement_ask(const struct placement *p, struct starpu_conf *conf)
{
    int64_t in_core = most(1, variables_count("STARPU_NTHREADS_PER_CORE"));
    int64_t workers = most(1, (p->usable - p->drivers) * in_core / most(1, p->group));
    if (conf->ncpus < 0) /* StarPU takes the reserved cores off whatever it is asked for */
        conf->ncpus = (int)((p->usable ? least(workers, STARPU_MAXCPUS) : 0) + p->reserved);
#if STARPU_MAJOR_VERSION > 1 || STARPU_MINOR_VERSION >= 4
    int count = machine_list_threads((int)in_core, conf->workers_bindid, STARPU_NMAXWORKERS);
    for (int k = count; count && k < STARPU_NMAXWORKERS; k++)
        conf->workers_bindid[k] = conf->workers_bindid[k - count];
    conf->use_explicit_workers_bindid = count > 0;
#endif
}

static void keep_core_for_driver(void *unused)
{
    (void)unused;
    machine_set_own_core_aside();
}

static void join_group(void *unused)
{
    (void)unused;
    int worker = starpu_worker_get_id();
    machine_bind(placed_by_user() ? machine_own_core() : groups[worker].first_core,
                 groups[worker].cores);
}

/* Where the process gets only a part of its cores, the workers float, so that two such processes do
 * not pin theirs to the same ones. A worker that the user has placed has its group from there on.
 */
void placement_form_groups(const struct placement *p)
{
    int ids[STARPU_NMAXWORKERS];
    int count = (int)starpu_worker_get_ids_by_type(STARPU_CPU_WORKER, ids, STARPU_NMAXWORKERS);
    int cores = p->group ? count * p->group : (int)most(count, p->usable - p->drivers);
    int spare = (int)most(1, p->allowed - p->reserved - p->drivers);
    bool floating = cores != spare && !placed_by_user();
    for (int k = 0; k < count; k++) {
        int begin = cores * k / count, threads = cores * (k + 1) / count - begin;
        groups[ids[k]].threads = threads;
        groups[ids[k]].first_core = floating ? 0 : begin;
        groups[ids[k]].cores = floating ? spare : threads;
    }
    if (variables_count("STARPU_WORKERS_NOBIND") || (cores == count && !floating))
        return;
    if (!placed_by_user())
        starpu_execute_on_each_worker(keep_core_for_driver, NULL, STARPU_CUDA | STARPU_OPENCL);
    starpu_execute_on_each_worker(join_group, NULL, STARPU_CPU);
}

void placement_forget(void)
{
    memset(groups, 0, sizeof groups);
}

int placement_threads(int worker)
{
    return (int)most(1, groups[worker].threads);
}
