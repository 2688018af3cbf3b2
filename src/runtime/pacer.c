/* While a receive is open, the progress thread polls without a pause, which halves the speed of a
 * worker on the same core. StarPU has no hook in that loop, but it runs the callback of a finished
 * send there. So one send to nobody is always under way, and its callback does the pausing. */
#include "runtime/pacer.h"

#include <sched.h>
#include <semaphore.h>
#include <starpu_mpi.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

#include "runtime/workers.h"

enum { NAP_NANOSECONDS = 300000 };

static struct {
    MPI_Comm communicator;
    starpu_data_handle_t token;
    cpu_set_t cores[16];
    bool bound; /* StarPU pins the thread, and picks the same core for ranks that share theirs */
    atomic_bool stopping, holding;
    sem_t paused, resumed;
} pacer;

static void pause_progress(void *unused);

static void send_token(void)
{
    starpu_mpi_isend_detached(pacer.token, MPI_PROC_NULL, 0, pacer.communicator, pause_progress,
                              NULL);
}

static void wait_on(sem_t *semaphore)
{
    while (sem_wait(semaphore) != 0)
        ;
}

/* A worker with nothing to do may be waiting for a message, so then the pause is brief. */
static void pause_progress(void *unused)
{
    (void)unused;
    if (pacer.bound)
        sched_setaffinity(0, sizeof pacer.cores, pacer.cores);
    pacer.bound = false;
    if (workers_have_idled())
        sched_yield();
    else
        nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    if (atomic_exchange(&pacer.holding, false)) {
        sem_post(&pacer.paused);
        wait_on(&pacer.resumed);
    }
    if (atomic_load(&pacer.stopping))
        sem_post(&pacer.paused);
    else
        send_token();
}

/* StarPU's traffic statistics are kept by rank, and its NewMadeleine back end is untried. */
static bool can_send_to_nobody(void)
{
#ifdef STARPU_USE_MPI_NMAD
    return false;
#else
    return !getenv("STARPU_COMM_STATS") && !getenv("STARPU_MPI_STATS");
#endif
}

void pacer_start(MPI_Comm communicator)
{
    static char byte;
    pacer.token = NULL;
    if (!can_send_to_nobody())
        return;
    pacer.communicator = communicator;
    pacer.bound = sched_getaffinity(0, sizeof pacer.cores, pacer.cores) == 0;
    atomic_store(&pacer.stopping, false);
    sem_init(&pacer.paused, 0, 0);
    sem_init(&pacer.resumed, 0, 0);
    starpu_variable_data_register(&pacer.token, STARPU_MAIN_RAM, (uintptr_t)&byte, 1);
    send_token();
}

void pacer_stop(void)
{
    if (!pacer.token)
        return;
    atomic_store(&pacer.stopping, true);
    wait_on(&pacer.paused);
    sem_destroy(&pacer.paused);
    sem_destroy(&pacer.resumed);
    starpu_data_unregister(pacer.token);
    pacer.token = NULL;
}

void pacer_hold(void)
{
    if (!pacer.token)
        return;
    atomic_store(&pacer.holding, true);
    wait_on(&pacer.paused);
}

void pacer_release(void)
{
    if (pacer.token)
        sem_post(&pacer.resumed);
}
