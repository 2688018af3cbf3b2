#include "config.h"

#include "cli/team.h"

#include <stdlib.h>

#include "base/text.h"

struct team team = {.size = 1};

/* From the variables of Open MPI, MPICH and its kin, and a Slurm job step. */
static int64_t count_launched(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    int64_t count = 1;
    for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
        const char *text = getenv(names[k]);
        if (text && parse_integer(text, &count))
            break;
    }
    return count;
}

#ifdef QEIG_MPI
#include <mpi.h>

static bool started;

qeig_status team_start(int *argc, char ***argv, struct error *error)
{
    int level = 0;
    if (count_launched() <= 1)
        return QEIG_OK;
    if (MPI_Init_thread(argc, argv, MPI_THREAD_SERIALIZED, &level) != MPI_SUCCESS)
        return error_set(error, QEIG_ERROR_RUNTIME, "MPI did not start");
    started = true;
    MPI_Comm_rank(MPI_COMM_WORLD, &team.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team.size);
    team.communicator = MPI_Comm_c2f(MPI_COMM_WORLD);
    return QEIG_OK;
}

void team_end(void)
{
    if (started)
        MPI_Finalize();
}

qeig_status team_agree(struct error *error)
{
    double lead = error->status == QEIG_OK ? 0 : team.size - team.rank;
    team_max(&lead, 1);
    if (started && lead > 0)
        MPI_Bcast(error, sizeof *error, MPI_BYTE, team.size - (int)lead, MPI_COMM_WORLD);
    return error->status;
}

void team_max(double *values, int count)
{
    if (started)
        MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
}

void team_share(void *bytes, size_t count)
{
    if (started)
        MPI_Bcast(bytes, (int)count, MPI_BYTE, 0, MPI_COMM_WORLD);
}
#else
// NOLINTBEGIN(readability-non-const-parameter)
qeig_status team_start(int *argc, char ***argv, struct error *error)
{
    (void)argc, (void)argv;
    if (count_launched() <= 1)
        return QEIG_OK;
    return error_set(
        error, QEIG_ERROR_ARGUMENT,
        "several ranks were launched, but this qeig was configured without --enable-mpi");
}

void team_end(void)
{
}

qeig_status team_agree(struct error *error)
{
    return error->status;
}

void team_max(double *values, int count)
{
    (void)values, (void)count;
}

void team_share(void *bytes, size_t count)
{
    (void)bytes, (void)count;
}
// NOLINTEND(readability-non-const-parameter)
#endif
