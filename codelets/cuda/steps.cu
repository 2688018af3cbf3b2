/* The chain's serial steps on CUDA: one block of threads. */
#include <cuda_runtime.h>

#include "codelets/cuda/launches.h"

static __global__ void __launch_bounds__(DEVICE_TEAM, 1)
    steps(struct step_launch launch, void *a, void *b, void *c, void *d, struct table_top *top)
{
    void *const tiles[] = {a, b, c, d};
    step_apply(&launch, tiles, top);
}

cudaError_t cuda_launch_step(struct step_launch launch, void *tiles[5], cudaStream_t stream)
{
    void *arguments[] = {&launch, &tiles[0], &tiles[1], &tiles[2], &tiles[3], &tiles[4]};
    return cudaLaunchKernel((const void *)steps, dim3(1), dim3(DEVICE_TEAM), arguments, 0, stream);
}
