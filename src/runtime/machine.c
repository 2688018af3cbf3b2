#include "runtime/machine.h"

#include <hwloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#ifdef _OPENMP
#include <omp.h>
#endif

#include "runtime/environment.h"

static hwloc_topology_t topology;
static hwloc_cpuset_t allowed;

static bool load(void)
{
    if (allowed)
        return true;
    struct loans loans = {0};
    environment_lend_unless_set(&loans, "HWLOC_HIDE_ERRORS", "2");
    if (hwloc_topology_init(&topology) == 0) {
        if (hwloc_topology_load(topology) == 0)
            allowed = hwloc_bitmap_alloc();
        if (!allowed)
            hwloc_topology_destroy(topology);
    }
    environment_restore(&loans);
    return allowed != NULL;
}

static int core_depth(void)
{
    return hwloc_get_type_or_below_depth(topology, HWLOC_OBJ_CORE);
}

static hwloc_obj_t next_allowed_core(hwloc_obj_t core)
{
    return hwloc_get_next_obj_covering_cpuset_by_depth(topology, allowed, core_depth(), core);
}

static int64_t cache_bytes(hwloc_obj_type_t level)
{
    hwloc_obj_t cache = hwloc_get_obj_by_type(topology, level, 0);
    return cache ? (int64_t)cache->attr->cache.size : 0;
}

/* Under OMP_PROC_BIND or OMP_PLACES, OpenMP has pinned the thread to one of its places. Together
 * they are what the process was given. */
static void add_openmp_places(void)
{
#ifdef _OPENMP
    for (int place = 0; place < omp_get_num_places(); place++) {
        int count = omp_get_place_num_procs(place), *ids = calloc((size_t)count + 1, sizeof *ids);
        if (ids)
            omp_get_place_proc_ids(place, ids);
        for (int k = 0; ids && k < count; k++)
            hwloc_bitmap_set(allowed, (unsigned)ids[k]);
        free(ids);
    }
#endif
}

struct machine machine_survey(void)
{
    if (!load())
        return (struct machine){.cores = 1, .allowed_cores = 1, .threads_in_core = 1};
    if (hwloc_get_cpubind(topology, allowed, HWLOC_CPUBIND_THREAD) != 0)
        hwloc_bitmap_copy(allowed, hwloc_topology_get_allowed_cpuset(topology));
    add_openmp_places();
    struct machine machine = {.cores = (int)hwloc_get_nbobjs_by_depth(topology, core_depth()),
                              .level2_bytes = cache_bytes(HWLOC_OBJ_L2CACHE),
                              .level3_bytes = cache_bytes(HWLOC_OBJ_L3CACHE)};
    for (hwloc_obj_t core = next_allowed_core(NULL); core; core = next_allowed_core(core))
        machine.allowed_cores++;
    for (hwloc_obj_t node = NULL;
         (node = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_NUMANODE, node));)
        machine.allowed_memories += hwloc_bitmap_intersects(node->cpuset, allowed);
    machine.allowed_threads = hwloc_bitmap_weight(allowed);
    machine.threads_in_core = hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_PU) / machine.cores;
    machine.allowed_cores += machine.allowed_cores == 0;
    return machine;
}

void machine_bind(int first, int count)
{
    hwloc_cpuset_t set = allowed ? hwloc_bitmap_alloc() : NULL;
    if (!set)
        return;
    int k = 0;
    for (hwloc_obj_t core = next_allowed_core(NULL); core; core = next_allowed_core(core), k++)
        if (k >= first && k < first + count)
            hwloc_bitmap_or(set, set, core->cpuset);
    hwloc_bitmap_and(set, set, allowed);
    hwloc_set_cpubind(topology, set, HWLOC_CPUBIND_THREAD);
    hwloc_bitmap_free(set);
}

static hwloc_cpuset_t own_mask(void)
{
    hwloc_cpuset_t own = allowed ? hwloc_bitmap_alloc() : NULL;
    if (own)
        hwloc_get_cpubind(topology, own, HWLOC_CPUBIND_THREAD);
    return own;
}

int machine_own_core(void)
{
    hwloc_cpuset_t own = own_mask();
    hwloc_obj_t core = own ? next_allowed_core(NULL) : NULL;
    int number = 0;
    for (; core && !hwloc_bitmap_intersects(core->cpuset, own); core = next_allowed_core(core))
        number++;
    hwloc_bitmap_free(own);
    return core ? number : 0;
}

void machine_set_own_core_aside(void)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    hwloc_cpuset_t own = own_mask();
    pthread_mutex_lock(&lock);
    hwloc_obj_t core =
        own ? hwloc_get_next_obj_covering_cpuset_by_depth(topology, own, core_depth(), NULL) : NULL;
    if (core && !hwloc_bitmap_isincluded(allowed, core->cpuset))
        hwloc_bitmap_andnot(allowed, allowed, core->cpuset);
    pthread_mutex_unlock(&lock);
    hwloc_bitmap_free(own);
}

int machine_list_threads(int in_core, unsigned *numbers, int room)
{
    int count = 0;
    for (hwloc_obj_t core = allowed ? next_allowed_core(NULL) : NULL; core;
         core = next_allowed_core(core)) {
        int end = count + in_core < room ? count + in_core : room;
        for (int id = hwloc_bitmap_first(core->cpuset); id >= 0 && count < end;
             id = hwloc_bitmap_next(core->cpuset, id))
            if (hwloc_bitmap_isset(allowed, (unsigned)id))
                numbers[count++] =
                    hwloc_get_pu_obj_by_os_index(topology, (unsigned)id)->logical_index;
    }
    return count;
}
