#include "runtime/shutdown.h"

#include <starpu_mpi.h>

#if STARPU_MAJOR_VERSION > 1 || STARPU_MINOR_VERSION >= 4
bool can_shut_down(MPI_Comm communicator)
{
    (void)communicator;
    return true;
}

void shut_down_on(MPI_Comm communicator)
{
    starpu_mpi_shutdown_comm(communicator);
}
#else
/* StarPU 1.3 begins its shutdown with a barrier on MPI_COMM_WORLD. These are its remaining steps,
 * which its library exports, though its headers do not. They are the same throughout 1.3. */
#define HIDDEN_STEP(name) __asm__("_starpu_mpi_" #name) __attribute__((weak))
void stop_thread(void **result) HIDDEN_STEP(progress_shutdown);
void free_statistics(void) HIDDEN_STEP(comm_amounts_shutdown);
void free_cache(void) HIDDEN_STEP(cache_shutdown);
void free_back_end(void) HIDDEN_STEP(mpi_backend_shutdown);

static bool has_every_rank(MPI_Comm communicator)
{
    int some = 0, all = 0;
    MPI_Comm_size(communicator, &some);
    MPI_Comm_size(MPI_COMM_WORLD, &all);
    return some == all;
}

bool can_shut_down(MPI_Comm communicator)
{
    return has_every_rank(communicator) ||
           (stop_thread && free_statistics && free_cache && free_back_end);
}

void shut_down_on(MPI_Comm communicator)
{
    void *result = NULL;
    starpu_mpi_wait_for_all(communicator);
    if (has_every_rank(communicator)) {
        starpu_mpi_shutdown();
        return;
    }
    stop_thread(&result);
    free_statistics();
    free_cache();
    free_back_end();
}
#endif
