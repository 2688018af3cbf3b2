#ifndef QEIG_CODELETS_CUDA_ENTRYWISE_H
#define QEIG_CODELETS_CUDA_ENTRYWISE_H

#include <cuda_runtime_api.h>

#include "codelets/entrywise.h"

#ifdef __cplusplus
extern "C"
#endif
    cudaError_t
    cuda_launch_entrywise(struct launch launch, void *tiles[4], cudaStream_t stream);

#endif
