/* Devices, streams and events. Work is done when it is queued, so there is nothing to wait for. */
#include "device.h"

/* Small, since StarPU measures each bus with a share of it. */
enum { DEVICE_BYTES = 64 << 20 };

struct CUstream_st {
    int device;
};

static _Thread_local int current;

int mock_current_device(void)
{
    return current;
}

cudaError_t cudaGetDeviceCount(int *count)
{
    const char *wish = getenv("MOCK_CUDA_DEVICES");
    *count = wish ? (int)strtol(wish, NULL, 10) : 1;
    return cudaSuccess;
}

cudaError_t cudaSetDevice(int device)
{
    current = device;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(struct cudaDeviceProp *prop, int device)
{
    *prop = (struct cudaDeviceProp){.name = "mock",
                                    .totalGlobalMem = DEVICE_BYTES,
                                    .major = 8,
                                    .concurrentKernels = 1,
                                    .pciBusID = 200 + device};
    return cudaSuccess;
}

cudaError_t cudaMemGetInfo(size_t *free, size_t *total)
{
    *free = *total = DEVICE_BYTES;
    return cudaSuccess;
}

cudaError_t cudaDeviceCanAccessPeer(int *canAccessPeer, int device, int peerDevice)
{
    *canAccessPeer = device != peerDevice;
    return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *pStream, unsigned int flags)
{
    (void)flags;
    *pStream = malloc(sizeof **pStream);
    mock_require(*pStream != NULL, "out of memory");
    (*pStream)->device = current;
    return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream)
{
    free(stream);
    return cudaSuccess;
}

void mock_require_stream(cudaStream_t stream)
{
    mock_require(stream && stream->device == current, "work on the default or a foreign stream");
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t *event, unsigned int flags)
{
    (void)flags;
    *event = NULL;
    return cudaSuccess;
}

/* Calls with nothing to do here share one body, under their own link names. */
#define ALWAYS_SUCCEEDS(name)                                                                      \
    int mock_##name(void) __asm__(#name);                                                          \
    int mock_##name(void)                                                                          \
    {                                                                                              \
        return 0;                                                                                  \
    }

ALWAYS_SUCCEEDS(cudaDeviceEnablePeerAccess)
ALWAYS_SUCCEEDS(cudaDeviceReset)
ALWAYS_SUCCEEDS(cudaDeviceSynchronize)
ALWAYS_SUCCEEDS(cudaEventDestroy)
ALWAYS_SUCCEEDS(cudaEventQuery)
ALWAYS_SUCCEEDS(cudaEventRecord)
ALWAYS_SUCCEEDS(cudaEventSynchronize)
ALWAYS_SUCCEEDS(cudaGetLastError)
ALWAYS_SUCCEEDS(cudaHostRegister)
ALWAYS_SUCCEEDS(cudaHostUnregister)
ALWAYS_SUCCEEDS(cudaStreamQuery)
ALWAYS_SUCCEEDS(cudaStreamSynchronize)
