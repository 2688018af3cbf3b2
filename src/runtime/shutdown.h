/* Stops StarPU-MPI without the ranks that lie outside its communicator. */
#ifndef QEIG_RUNTIME_SHUTDOWN_H
#define QEIG_RUNTIME_SHUTDOWN_H

#include <mpi.h>
#include <stdbool.h>

bool can_shut_down(MPI_Comm communicator);
void shut_down_on(MPI_Comm communicator);

#endif
