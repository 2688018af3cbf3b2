/* usage: cusolver_peer s|d|c|z N FILE   Prints the seconds of cuSOLVER's syevd or heevd, with the
 * copies to and from the GPU. FILE ends with the matrix, as a .npy file does. It has never met a
 * GPU. */
#include <cuda_runtime.h>
#include <cusolverDn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"

static void require(int done, const char *step)
{
    if (!done) {
        fprintf(stderr, "cusolver_peer: %s failed\n", step);
        exit(1);
    }
}

static void *on_device(size_t bytes)
{
    void *memory = NULL;
    require(cudaMalloc(&memory, bytes + 1) == cudaSuccess, "cudaMalloc");
    return memory;
}

static double solve(cusolverDnHandle_t solver, int type, int64_t n, void *matrix, size_t bytes)
{
    static const cudaDataType types[] = {CUDA_R_32F, CUDA_R_64F, CUDA_C_32F, CUDA_C_64F};
    double start = clock_seconds();
    void *a = on_device(bytes), *values = on_device(8 * (size_t)n), *info = on_device(sizeof(int));
    size_t device_bytes = 0, host_bytes = 0;
    require(!cusolverDnXsyevd_bufferSize(
                solver, NULL, CUSOLVER_EIG_MODE_VECTOR, CUBLAS_FILL_MODE_LOWER, n, types[type], a,
                n, types[type % 2], values, types[type], &device_bytes, &host_bytes),
            "the query");
    void *work = on_device(device_bytes), *host_work = malloc(host_bytes + 1);
    int code = -1;
    require(host_work && !cudaMemcpy(a, matrix, bytes, cudaMemcpyHostToDevice) &&
                !cusolverDnXsyevd(solver, NULL, CUSOLVER_EIG_MODE_VECTOR, CUBLAS_FILL_MODE_LOWER, n,
                                  types[type], a, n, types[type % 2], values, types[type], work,
                                  device_bytes, host_work, host_bytes, info) &&
                !cudaMemcpy((char *)matrix + bytes, a, bytes, cudaMemcpyDeviceToHost) &&
                !cudaMemcpy(&code, info, sizeof code, cudaMemcpyDeviceToHost) && code == 0,
            "the solve");
    double seconds = clock_seconds() - start;
    free(host_work);
    cudaFree(work);
    cudaFree(info);
    cudaFree(values);
    cudaFree(a);
    return seconds;
}

int main(int argc, char **argv)
{
    static const size_t sizes[] = {4, 8, 8, 16};
    int type = argc == 4 ? (int)strcspn("sdcz", argv[1]) : 4;
    require(type < 4, "reading the arguments");
    int64_t n = strtol(argv[2], NULL, 10);
    size_t bytes = (size_t)(n * n) * sizes[type];
    void *matrix = malloc(2 * bytes); /* and the vectors */
    FILE *file = fopen(argv[3], "rb");
    require(matrix && file && !fseek(file, -(long)bytes, SEEK_END) && fread(matrix, bytes, 1, file),
            "reading the matrix");
    fclose(file);
    cusolverDnHandle_t solver = NULL;
    require(!cusolverDnCreate(&solver), "cusolverDnCreate");
    solve(solver, type, n, matrix, bytes); /* loads the kernels */
    printf("%g\n", solve(solver, type, n, matrix, bytes));
    cusolverDnDestroy(solver);
    free(matrix);
    return 0;
}
