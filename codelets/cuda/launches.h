/* The kernels that nvcc compiles. */
#ifndef QEIG_CODELETS_CUDA_LAUNCHES_H
#define QEIG_CODELETS_CUDA_LAUNCHES_H

#include <cuda_runtime_api.h>

#include "codelets/chain/steps.h"
#include "codelets/device_trials.h"
#include "codelets/entrywise.h"

#ifdef __cplusplus
extern "C" {
#endif

cudaError_t cuda_launch_entrywise(struct launch launch, void *tiles[4], cudaStream_t stream);
cudaError_t cuda_launch_step(struct step_launch launch, void *tiles[5], cudaStream_t stream);
cudaError_t cuda_launch_trials(struct trial_launch launch, void *tiles[4], cudaStream_t stream);

#ifdef __cplusplus
}
#endif

#endif
