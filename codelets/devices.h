/* The kernels of the portable codelets on devices. They queue work and return without waiting. */
#ifndef QEIG_CODELETS_DEVICES_H
#define QEIG_CODELETS_DEVICES_H

#include "codelets/chain/steps.h"
#include "codelets/device_trials.h"
#include "codelets/task.h"

/* What CUDA and OpenCL each provide. All but the last act on the calling worker's device. */
struct back_end {
    bool (*start)(void); /* false for a device that cannot run our kernels */
    void (*stop)(void);
    void *(*allocate)(size_t bytes);
    void (*release)(void *memory); /* once the queued work is done with it */
    bool (*entrywise)(const struct call *call);
    bool (*gemm)(const struct call *call);
    bool (*trsm)(const struct call *call); /* or NULL */
    /* `tiles` are X, the scores, the band and the workspace. */
    bool (*trials)(const struct trial_launch *launch, void *tiles[4]);
    /* The last of `tiles` is the team's memory. */
    bool (*step)(const struct step_launch *launch, void *tiles[5]);
    void (*forget)(void); /* after all its workers have stopped; or NULL */
};

extern const struct back_end cuda_back_end, opencl_back_end;

/* ---- device_workers.c ---- */

void devices_start(void);
void devices_stop(void);

/* NULL for a CPU worker, and for a device that failed to start. */
const struct back_end *back_end_of(int worker);

/* The calling worker's own memory, which StarPU counts as taken. It is valid until the worker asks
 * for that space again, and NULL if there is none. The large space has a limit. */
enum space { SPACE_LARGE, SPACE_SMALL, SPACE_TEAM, SPACE_COUNT };
void *device_space(enum space space, size_t bytes);
size_t device_space_limit(void);

/* ---- device_kernels.c ---- */

kernel device_run;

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
