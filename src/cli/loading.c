/* A threaded OpenBLAS starts a thread for each core as it is loaded, and each takes a large buffer.
 * Where ulimit refuses that, the thread tries for ever, and the process cannot exit. qeig has no
 * use for those threads. No variable can be set this early, so OpenBLAS is shown one core instead.
 */
#include <sched.h>
#include <stdbool.h>
#include <sys/resource.h>

static cpu_set_t given[16];
static bool narrowed;

static bool is_limited(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

static void before_libraries(void)
{
    cpu_set_t one[16] = {0};
    int cpu = sched_getcpu();
    if (!(is_limited(RLIMIT_AS) || is_limited(RLIMIT_DATA)) || cpu < 0 ||
        sched_getaffinity(0, sizeof given, given) != 0)
        return;
    CPU_SET_S((size_t)cpu, sizeof one, one);
    narrowed = sched_setaffinity(0, sizeof one, one) == 0;
}

__attribute__((used, section(".preinit_array"))) static void (*const hook)(void) = before_libraries;

__attribute__((constructor)) static void after_libraries(void)
{
    if (narrowed)
        sched_setaffinity(0, sizeof given, given);
}
