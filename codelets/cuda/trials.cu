/* Filter trials on CUDA: one kernel for each width, real and complex. */
#include <cuda_runtime.h>

#include "codelets/cuda/launches.h"

/* One warp, so that a few thousand threads reach every multiprocessor. */
enum { THREADS_IN_BLOCK = 32 };

template <int WIDTH, int PARTS>
static __global__ void __launch_bounds__(THREADS_IN_BLOCK, 1)
    trials(struct trial_launch launch, double *x, double *scores, const double *band,
           double *workspace)
{
    trial_apply(&launch, WIDTH, PARTS, x, scores, band, workspace,
                (int)(blockIdx.x * blockDim.x + threadIdx.x));
}

template <int PARTS> static const void *kernel_for(int width)
{
    return width == 8    ? (const void *)trials<8, PARTS>
           : width == 16 ? (const void *)trials<16, PARTS>
           : width == 24 ? (const void *)trials<24, PARTS>
                         : (const void *)trials<32, PARTS>;
}

cudaError_t cuda_launch_trials(struct trial_launch launch, void *tiles[4], cudaStream_t stream)
{
    int width = launch.band.rows - 1;
    const void *kernel = launch.x.type < 2 ? kernel_for<1>(width) : kernel_for<2>(width);
    dim3 grid((unsigned)(launch.count + THREADS_IN_BLOCK - 1) / THREADS_IN_BLOCK);
    void *arguments[] = {&launch, &tiles[0], &tiles[1], &tiles[2], &tiles[3]};
    return cudaLaunchKernel(kernel, grid, dim3(THREADS_IN_BLOCK), arguments, 0, stream);
}
