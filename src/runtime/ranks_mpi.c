/* runtime/ranks.h on MPI and StarPU-MPI. */
#include <mpi.h>
#include <sched.h>
#include <starpu_mpi.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/scalar.h"
#include "runtime/pacer.h"
#include "runtime/ranks.h"
#include "runtime/shutdown.h"

/* StarPU-MPI has one progress thread and one communicator in a process. */
static atomic_flag in_use = ATOMIC_FLAG_INIT;
static MPI_Comm running;

static MPI_Comm communicator_of(const struct ranks *ranks)
{
    return MPI_Comm_f2c((MPI_Fint)ranks->communicator);
}

static bool mpi_is_running(void)
{
    int started = 0, ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    return started && !ended;
}

static bool succeeded(struct ranks *ranks, int code)
{
    ranks->failure = ranks->failure == MPI_SUCCESS ? code : ranks->failure;
    return code == MPI_SUCCESS;
}

static qeig_status report_failure(struct ranks *ranks, struct error *error)
{
    char text[MPI_MAX_ERROR_STRING] = "";
    int length = 0;
    if (ranks->failure != MPI_SUCCESS) {
        MPI_Error_string(ranks->failure, text, &length);
        error_set(error, QEIG_ERROR_RUNTIME, "MPI failed on rank %d: %s", ranks->mine, text);
    }
    ranks->failure = MPI_SUCCESS;
    return error->status;
}

/* A launcher may leave several ranks on the same cores. They then divide them. */
static void count_neighbours(struct ranks *ranks, MPI_Comm all)
{
    cpu_set_t mask[16];
    int first_cpu = 0;
    if (sched_getaffinity(0, sizeof mask, mask) == 0)
        while (!CPU_ISSET_S((size_t)first_cpu, sizeof mask, mask))
            first_cpu++;
    MPI_Comm node, same_cores;
    if (!succeeded(ranks, MPI_Comm_split_type(all, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node)))
        return;
    MPI_Comm_size(node, &ranks->neighbours);
    if (succeeded(ranks, MPI_Comm_split(node, first_cpu, 0, &same_cores))) {
        MPI_Comm_size(same_cores, &ranks->sharers);
        MPI_Comm_free(&same_cores);
    }
    MPI_Comm_free(&node);
}

static void take_place(struct ranks *ranks)
{
    struct layout *layout = &ranks->layout;
    int64_t rows = layout->rows.processes, cols = layout->cols.processes;
    layout->rows.mine = layout->column_major ? ranks->mine % rows : ranks->mine / cols;
    layout->cols.mine = layout->column_major ? ranks->mine / rows : ranks->mine % cols;
    for (int side = 1; side * side <= ranks->count; side++)
        if (ranks->count % side == 0)
            ranks->grid_rows = ranks->count / side; /* thin matrices have one column of tiles */
}

qeig_status ranks_attach(struct ranks **ranks, int64_t communicator, struct layout layout,
                         struct error *error)
{
    int level = 0;
    if (!mpi_is_running())
        return error_set(error, QEIG_ERROR_ARGUMENT, "start MPI before qeig_distribute");
    MPI_Comm given = MPI_Comm_f2c((MPI_Fint)communicator), own;
    if (!given || given == MPI_COMM_NULL)
        return error_set(error, QEIG_ERROR_ARGUMENT, "the communicator is not valid");
    MPI_Query_thread(&level);
    struct ranks found = {.layout = layout, .one_caller = level < MPI_THREAD_MULTIPLE};
    if (!succeeded(&found, MPI_Comm_dup(given, &own)))
        return report_failure(&found, error);
    MPI_Comm_set_errhandler(own, MPI_ERRORS_RETURN); /* as StarPU would anyway */
    found.communicator = MPI_Comm_c2f(own);
    MPI_Comm_rank(own, &found.mine);
    MPI_Comm_size(own, &found.count);
    count_neighbours(&found, own);
    struct ranks *made = calloc(1, sizeof *made + (size_t)found.count * sizeof *made->figures);
    if (!made)
        error_set(error, QEIG_ERROR_MEMORY, "out of memory");
    else if (level < MPI_THREAD_SERIALIZED)
        error_set(error, QEIG_ERROR_ARGUMENT,
                  "StarPU calls MPI from a thread of its own: start MPI with MPI_Init_thread and "
                  "MPI_THREAD_SERIALIZED");
    else if (layout.rows.processes * layout.cols.processes != found.count)
        error_set(error, QEIG_ERROR_ARGUMENT, "the grid does not have the communicator's %d ranks",
                  found.count);
    else if (!can_shut_down(own))
        error_set(error, QEIG_ERROR_RUNTIME,
                  "this StarPU needs all ranks of MPI_COMM_WORLD; use StarPU 1.4");
    if (ranks_agree(&found, error) || !made) {
        MPI_Comm_free(&own);
        free(made);
        return error->status;
    }
    take_place(&found);
    *made = found;
    made->figures = (struct rank_figures *)(made + 1);
    *ranks = made;
    return QEIG_OK;
}

void ranks_detach(struct ranks *ranks)
{
    if (ranks && mpi_is_running()) {
        MPI_Comm own = communicator_of(ranks);
        MPI_Comm_free(&own);
    }
    free(ranks);
}

/* The other ranks see a rank's failure as numbers that are not finite, so any other error is the
 * cause, and goes first. */
qeig_status ranks_agree(struct ranks *ranks, struct error *error)
{
    if (!ranks)
        return error->status;
    report_failure(ranks, error);
    int none = 2 * ranks->count;
    int first = ranks->mine + (error->status == QEIG_ERROR_ACCURACY ? ranks->count : 0);
    first = error->status == QEIG_OK ? none : first;
    if (succeeded(ranks, MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN,
                                       communicator_of(ranks))) &&
        first != none)
        succeeded(ranks, MPI_Bcast(error, sizeof *error, MPI_BYTE, first % ranks->count,
                                   communicator_of(ranks)));
    return report_failure(ranks, error);
}

void ranks_sum(struct ranks *ranks, double *values, int count)
{
    if (ranks)
        succeeded(ranks, MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM,
                                       communicator_of(ranks)));
}

void ranks_max(struct ranks *ranks, double *values, int count)
{
    if (ranks)
        succeeded(ranks, MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_MAX,
                                       communicator_of(ranks)));
}

void ranks_broadcast(struct ranks *ranks, int root, qeig_matrix first, int64_t stride,
                     int64_t count)
{
    MPI_Aint size = (MPI_Aint)scalar_size(first.type);
    MPI_Datatype entry, matrix, all;
    MPI_Type_contiguous((int)size, MPI_BYTE, &entry);
    MPI_Type_create_hvector((int)first.cols, (int)first.rows, first.ld * size, entry, &matrix);
    MPI_Type_create_hvector((int)count, 1, stride * size, matrix, &all);
    MPI_Type_commit(&all);
    succeeded(ranks, MPI_Bcast(first.data, 1, all, root, communicator_of(ranks)));
    MPI_Type_free(&all);
    MPI_Type_free(&matrix);
    MPI_Type_free(&entry);
}

qeig_status ranks_begin(struct ranks *ranks, struct error *error)
{
    if (!ranks)
        return QEIG_OK;
    bool taken = atomic_flag_test_and_set(&in_use);
    if (taken)
        error_set(error, QEIG_ERROR_RUNTIME, "a process runs one distributed call at a time");
    if (ranks_agree(ranks, error) == QEIG_OK) {
        running = communicator_of(ranks);
        ranks->next_tag = 0;
        if (starpu_mpi_init_comm(NULL, NULL, 0, running) == 0) {
            pacer_start(running);
            return QEIG_OK;
        }
        error_set(error, QEIG_ERROR_RUNTIME, "StarPU-MPI did not start");
    }
    if (!taken)
        atomic_flag_clear(&in_use);
    return error->status;
}

void ranks_end(struct ranks *ranks)
{
    if (!ranks)
        return;
    pacer_stop();
    shut_down_on(running);
    atomic_flag_clear(&in_use);
}

void ranks_send(void *handle, int to, int64_t tag)
{
    starpu_mpi_isend_detached(handle, to, tag, running, NULL, NULL);
}

void ranks_receive(void *handle, int from, int64_t tag)
{
    starpu_mpi_irecv_detached(handle, from, tag, running, NULL, NULL);
}

void ranks_hold(const struct ranks *ranks)
{
    if (ranks && ranks->one_caller)
        pacer_hold();
}

void ranks_release(const struct ranks *ranks)
{
    if (ranks && ranks->one_caller)
        pacer_release();
}

void ranks_abandon(const struct ranks *ranks)
{
    ranks_hold(ranks);
    if (ranks)
        MPI_Abort(communicator_of(ranks), 1);
}
