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

struct process {
    struct stat program;
    cpu_set_t cores[16];
};

static bool describe(const char *id, struct process *process)
{
    char path[300];
    snprintf(path, sizeof path, "/proc/%s/exe", id);
    return stat(path, &process->program) == 0 &&
           sched_getaffinity((pid_t)strtol(id, NULL, 10), sizeof process->cores, process->cores) ==
               0;
}

static bool are_alike(const struct process *a, const struct process *b)
{
    return a->program.st_dev == b->program.st_dev && a->program.st_ino == b->program.st_ino &&
           CPU_EQUAL_S(sizeof a->cores, a->cores, b->cores);
}

/* The launcher does not say how it has bound the others, so we look for our program on our cores.
 */
int ranks_on_our_cores(void)
{
    long launched = ranks_on_node(), alike = 0;
    struct process own, other;
    DIR *all = launched > 1 && describe("self", &own) ? opendir("/proc") : NULL;
    for (const struct dirent *entry; all && (entry = readdir(all));)
        alike += entry->d_name[0] >= '1' && entry->d_name[0] <= '9' &&
                 describe(entry->d_name, &other) && are_alike(&own, &other);
    if (all)
        closedir(all);
    return (int)most(1, least(alike, launched));
}
