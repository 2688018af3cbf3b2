#include "runtime/neighbours.h"

#include <dirent.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/scalar.h"

/* As Open MPI, MPICH and Intel MPI, MVAPICH, Cray's launchers and Slurm say it. */
static long ranks_on_node(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_LOCAL_SIZE",
                                        "MPI_LOCALNRANKS",
                                        "MV2_COMM_WORLD_LOCAL_SIZE",
                                        "PMI_LOCAL_SIZE",
                                        "PALS_LOCAL_SIZE",
                                        "SLURM_STEP_TASKS_PER_NODE"};
    for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
        const char *count = getenv(names[k]);
        if (count)
            return strtol(count, NULL, 10);
    }
    return 1;
}

struct mask {
    cpu_set_t cores[16];
};

static int count_of(const struct mask *mask)
{
    return CPU_COUNT_S(sizeof mask->cores, mask->cores);
}

static bool is_id(const struct dirent *entry)
{
    return entry->d_name[0] >= '1' && entry->d_name[0] <= '9';
}

/* A rank that is starting beside us has its main thread on each core in turn, for hwloc. MPI's own
 * threads keep the mask that the launcher gave. */
static struct mask widest_mask(const char *id)
{
    char path[300];
    struct mask widest = {0}, mask;
    snprintf(path, sizeof path, "/proc/%s/task", id);
    DIR *threads = opendir(path);
    for (const struct dirent *entry; threads && (entry = readdir(threads));) {
        pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);
        if (is_id(entry) && sched_getaffinity(thread, sizeof mask.cores, mask.cores) == 0 &&
            count_of(&mask) > count_of(&widest))
            widest = mask;
    }
    if (threads)
        closedir(threads);
    return widest;
}

static bool runs_within(const char *id, const struct mask *ours)
{
    struct mask theirs = widest_mask(id), both;
    CPU_AND_S(sizeof both.cores, both.cores, theirs.cores, ours->cores);
    return count_of(&theirs) > 0 && count_of(&both) == count_of(&theirs);
}

static bool runs_program(const char *id, const struct stat *program)
{
    char path[300];
    struct stat theirs;
    snprintf(path, sizeof path, "/proc/%s/exe", id);
    return stat(path, &theirs) == 0 && theirs.st_dev == program->st_dev &&
           theirs.st_ino == program->st_ino;
}

/* The launcher does not say how it has bound the others, so we look for our program on our cores.
 */
int ranks_on_our_cores(void)
{
    long launched = ranks_on_node(), alike = 0;
    struct stat program;
    DIR *all = launched > 1 && stat("/proc/self/exe", &program) == 0 ? opendir("/proc") : NULL;
    if (!all)
        return 1;
    struct mask ours = widest_mask("self");
    for (const struct dirent *entry; (entry = readdir(all));)
        alike += is_id(entry) && runs_program(entry->d_name, &program) &&
                 runs_within(entry->d_name, &ours);
    closedir(all);
    return (int)most(1, least(alike, launched));
}
