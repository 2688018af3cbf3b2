/* Keeps StarPU-MPI's progress thread from taking a worker's core. */
#ifndef QEIG_RUNTIME_PACER_H
#define QEIG_RUNTIME_PACER_H

#include <mpi.h>

/* Start it once StarPU-MPI runs, and stop it before waiting for all requests. */
void pacer_start(MPI_Comm communicator);
void pacer_stop(void);

/* Between these two, the progress thread makes no call of MPI. */
void pacer_hold(void);
void pacer_release(void);

#endif
