/* A host implementation of the CUDA and cuBLAS calls that StarPU and qeig make, for LD_PRELOAD.
 *
 * A device address is reserved without access, so host code that touches one crashes. Any misuse
 * ends the process with a message. MOCK_CUDA_DEVICES gives the number of devices.
 */
#ifndef QEIG_TESTS_MOCK_CUDA_DEVICE_H
#define QEIG_TESTS_MOCK_CUDA_DEVICE_H

#include <cuda_runtime_api.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { ANY_DEVICE = -1 };

static inline void mock_require(bool condition, const char *complaint)
{
    if (condition)
        return;
    fprintf(stderr, "mock CUDA: %s\n", complaint);
    abort();
}

int mock_current_device(void);

/* The memory behind a range of device addresses, or NULL if it does not start at one. */
void *mock_backing(const void *address, size_t bytes, int device);

/* Work must go to a stream that was made on the current device, never to the default stream. */
void mock_require_stream(cudaStream_t stream);

#endif
