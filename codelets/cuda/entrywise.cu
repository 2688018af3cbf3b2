/* The entrywise kernels on CUDA: one thread for each entry. */
#include <cuda_runtime.h>

#include "codelets/cuda/launches.h"

static __global__ void entrywise(struct launch launch, void *a, void *b, void *c, void *d)
{
    void *const tiles[] = {a, b, c, d};
    entry_apply(&launch, tiles, (int)(blockIdx.x * blockDim.x + threadIdx.x),
                (int)(blockIdx.y * blockDim.y + threadIdx.y));
}

cudaError_t cuda_launch_entrywise(struct launch launch, void *tiles[4], cudaStream_t stream)
{
    unsigned rows = (unsigned)launch.shapes[0].rows, cols = (unsigned)launch.shapes[0].cols;
    dim3 block = rows > 2 ? dim3(32, 4) : dim3(rows, 64);
    dim3 grid((rows + block.x - 1) / block.x, (cols + block.y - 1) / block.y);
    void *arguments[] = {&launch, &tiles[0], &tiles[1], &tiles[2], &tiles[3]};
    return cudaLaunchKernel((const void *)entrywise, grid, block, arguments, 0, stream);
}
