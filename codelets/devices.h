/* The kernels of the portable codelets on devices. They queue work and return without waiting. */
#ifndef QEIG_CODELETS_DEVICES_H
#define QEIG_CODELETS_DEVICES_H

#include "codelets/task.h"

void cuda_start(void);
void cuda_stop(void);
bool cuda_is_ready(int worker);
qeig_status cuda_run(const struct call *call);

void opencl_start(void);
void opencl_stop(void);
bool opencl_is_ready(int worker);
qeig_status opencl_run(const struct call *call);

static inline struct launch launch_for(const struct call *call)
{
    const struct window *w = call->w;
    return (struct launch){
        {w[0].shape, w[1].shape, w[2].shape, w[3].shape}, call->p, call->codelet};
}

/* A window as BLAS takes it: a column-major array, or the adjoint of one. */
static inline bool blas_is_adjoint(const struct shape *shape)
{
    return shape->conjugate != 0;
}

static inline int64_t blas_leading(const struct shape *shape)
{
    return blas_is_adjoint(shape) ? shape->down : shape->across;
}

#endif
