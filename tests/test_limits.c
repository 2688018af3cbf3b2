/* The cores and the memory that a batch system or the user leaves us. */
#include <dirent.h>
#include <sched.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/quota.h"
#include "runtime/pool.h"
#include "support.h"

/* `files` has a path and its text in turn, and ends with NULL. */
static void check_cgroups(const char *const *files, double cores, double free_bytes)
{
    char root[] = "root-XXXXXX", path[200];
    CHECK(mkdtemp(root) != NULL);
    CHECK(isinf(cgroup_cores(root)));
    for (; *files; files += 2) {
        snprintf(path, sizeof path, "%s/%s", root, files[0]);
        for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
            *slash = '\0';
            mkdir(path, 0700);
        }
        write_file(path, files[1], strlen(files[1]));
    }
    CHECK(cgroup_cores(root) == cores);
    CHECK(cgroup_free_bytes(root) == free_bytes);
    remove_tree(root);
}

// NOLINTBEGIN(bugprone-suspicious-missing-comma): a file has several lines
// clang-format off
static void cgroups_of_the_second_kind(void)
{
    check_cgroups((const char *[]){
        "proc/self/cgroup", "3:cpu:/\n0::/job/step\n",
        "proc/self/mountinfo", "30 24 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw\n"
                               "31 24 0:27 / /old rw - cgroup cgroup rw,cpu\n",
        "cg/job/step/cpu.max", "max 100000\n",
        "cg/job/cpu.max", "250000 100000\n",
        "old/cpu.cfs_quota_us", "-1\n",
        "old/cpu.cfs_period_us", "100000\n",
        "cg/job/memory.max", "9000\n",
        "cg/job/memory.current", "5000\n",
        "cg/job/memory.stat", "active_file 0\ninactive_file 1000\n", NULL}, 2.5, 5000);
}

/* The memory limit is on a parent, as under Slurm. The quota's mount begins at a container's group,
 * and has another name than the list of controllers. */
static void cgroups_of_the_first_kind(void)
{
    check_cgroups((const char *[]){
        "proc/self/cgroup", "5:cpuset:/\n4:memory:/job/step\n3:cpuacct,cpu:/box/inner\n",
        "proc/self/mountinfo", "29 24 0:25 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n"
                               "30 24 0:26 /box /cg/cpu,cpuacct rw - cgroup cgroup rw,cpuacct,cpu\n"
                               "31 24 0:27 / /cg/memory rw - cgroup cgroup rw,memory\n",
        "cg/cpu,cpuacct/inner/cpu.cfs_quota_us", "300000\n",
        "cg/cpu,cpuacct/inner/cpu.cfs_period_us", "100000\n",
        "cg/memory/job/step/memory.limit_in_bytes", "9223372036854771712\n",
        "cg/memory/job/memory.limit_in_bytes", "8000\n",
        "cg/memory/job/memory.usage_in_bytes", "7900\n",
        "cg/memory/job/memory.stat", "inactive_file 0\nactive_file 0\n"
                                     "total_inactive_file 7000\ntotal_active_file 800\n", NULL}, 3, 7900);
}
// clang-format on
// NOLINTEND(bugprone-suspicious-missing-comma)

static int threads_bound_to_one_cpu(void)
{
    DIR *tasks = opendir("/proc/self/task");
    int bound = 0;
    for (struct dirent *task; tasks && (task = readdir(tasks));) {
        cpu_set_t mask;
        pid_t id = (pid_t)strtol(task->d_name, NULL, 10);
        bound += id && sched_getaffinity(id, sizeof mask, &mask) == 0 && CPU_COUNT(&mask) == 1;
    }
    if (tasks)
        closedir(tasks);
    return bound;
}

/* Returns the report's count of CPU threads. */
static int solve_with(const char *name, const char *value, int threads, int *bound)
{
    qeig_context *context = small_context(10, 16);
    double *exact = make_spectrum(EVEN, 30);
    setenv(name, value, 1);
    if (threads)
        qeig_set_number(context, "threads", threads);
    check_solve(context, with_spectrum(QEIG_DOUBLE, exact, 30), QEIG_DOUBLE, exact, 1e-12);
    int count = (int)qeig_figure(context, "cpu_threads");
    *bound = threads_bound_to_one_cpu();
    unsetenv(name);
    qeig_destroy(context);
    return count;
}

static void workers_go_where_the_user_says(void)
{
    int bound = 0, all = solve_with("STARPU_RESERVE_NCPU", "0", 0, &bound);
    if (all < 2)
        return;
    CHECK(solve_with("STARPU_RESERVE_NCPU", "1", 0, &bound) == all - 1);
    CHECK(solve_with("STARPU_WORKERS_CPUID", "1", 1, &bound) == 1 && bound == 1);
    solve_with("STARPU_WORKERS_NOBIND", "1", 0, &bound);
    CHECK(bound == 0);
}

/* Whatever the order in which its pieces come back, the same block serves the next call. */
static void the_pool_uses_its_pages_again(void)
{
    enum { PIECES = 9, BYTES = 1 << 20 };
    char *pieces[PIECES];
    pool_limit(0);
    pool_keep(true);
    for (int k = 0; k < PIECES; k++)
        *(pieces[k] = pool_take(BYTES - 5)) = (char)(k + 1);
    for (int k = 0; k < PIECES; k++) {
        CHECK(*pieces[k * 4 % PIECES] == k * 4 % PIECES + 1);
        pool_give_back(pieces[k * 4 % PIECES], BYTES - 5);
    }
    char *whole = pool_take((size_t)PIECES * BYTES);
    CHECK(whole == pieces[PIECES - 1]);
    pool_give_back(whole, (size_t)PIECES * BYTES);
    pool_keep(false);
    CHECK(msync(whole, BYTES, MS_ASYNC) != 0);
}

CU_TestInfo limit_tests[] = {{"the pool uses its pages again", the_pool_uses_its_pages_again},
                             {"cgroups of the second kind", cgroups_of_the_second_kind},
                             {"cgroups of the first kind", cgroups_of_the_first_kind},
                             {"workers go where the user says", workers_go_where_the_user_says},
                             CU_TEST_INFO_NULL};
