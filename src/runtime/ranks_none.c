/* runtime/ranks.h in a build without MPI, where `ranks` is always NULL. */
#include "runtime/ranks.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters,readability-non-const-parameter)

qeig_status ranks_attach(struct ranks **ranks, int64_t communicator, struct layout layout,
                         struct error *error)
{
    return error_set(error, QEIG_ERROR_ARGUMENT,
                     "this qeig was built without MPI; configure it with --enable-mpi");
}

qeig_status ranks_agree(struct ranks *ranks, struct error *error)
{
    return error->status;
}

qeig_status ranks_begin(struct ranks *ranks, struct error *error)
{
    return QEIG_OK;
}

// clang-format off
void ranks_detach(struct ranks *ranks) {}
void ranks_sum(struct ranks *ranks, double *values, int count) {}
void ranks_max(struct ranks *ranks, double *values, int count) {}
void ranks_end(struct ranks *ranks) {}
void ranks_broadcast(struct ranks *ranks, int root, qeig_matrix first, int64_t stride, int64_t count) {}
void ranks_send(void *handle, int to, int64_t tag) {}
void ranks_receive(void *handle, int from, int64_t tag) {}
void ranks_hold(const struct ranks *ranks) {}
void ranks_release(const struct ranks *ranks) {}
void ranks_abandon(const struct ranks *ranks) {}
// clang-format on

// NOLINTEND(misc-unused-parameters,readability-non-const-parameter)
