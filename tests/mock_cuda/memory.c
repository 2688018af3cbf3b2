/* Allocations and copies. */
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "device.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct allocation {
    char *address, *backing;
    size_t bytes;
    int device;
    struct allocation *next;
} * allocations;

cudaError_t cudaMalloc(void **devPtr, size_t size)
{
    struct allocation *made = malloc(sizeof *made);
    *devPtr = mmap(NULL, size + 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    char *backing = malloc(size + 1);
    mock_require(made && backing && *devPtr != MAP_FAILED, "out of memory");
    memset(backing, 0xFF, size); /* NaN, so that reading unwritten memory shows */
    pthread_mutex_lock(&lock);
    *made = (struct allocation){*devPtr, backing, size, mock_current_device(), allocations};
    allocations = made;
    pthread_mutex_unlock(&lock);
    return cudaSuccess;
}

cudaError_t cudaFree(void *devPtr)
{
    if (!devPtr)
        return cudaSuccess;
    pthread_mutex_lock(&lock);
    struct allocation **link = &allocations;
    while (*link && (*link)->address != devPtr)
        link = &(*link)->next;
    struct allocation *found = *link;
    mock_require(found != NULL, "cudaFree of an address that cudaMalloc did not give");
    *link = found->next;
    pthread_mutex_unlock(&lock);
    munmap(found->address, found->bytes + 1);
    free(found->backing);
    free(found);
    return cudaSuccess;
}

void *mock_backing(const void *address, size_t bytes, int device)
{
    void *backing = NULL;
    pthread_mutex_lock(&lock);
    for (const struct allocation *a = allocations; a && !backing; a = a->next) {
        size_t offset = (uintptr_t)address - (uintptr_t)a->address;
        if (offset >= a->bytes)
            continue;
        mock_require(bytes <= a->bytes - offset, "a range runs past the end of its allocation");
        mock_require(device == ANY_DEVICE || device == a->device, "memory of another device");
        backing = a->backing + offset;
    }
    pthread_mutex_unlock(&lock);
    return backing;
}

cudaError_t cudaMemcpy(void *dst, const void *src, size_t count, enum cudaMemcpyKind kind)
{
    void *to = mock_backing(dst, count, ANY_DEVICE), *from = mock_backing(src, count, ANY_DEVICE);
    bool to_device = kind == cudaMemcpyHostToDevice || kind == cudaMemcpyDeviceToDevice;
    bool from_device = kind == cudaMemcpyDeviceToHost || kind == cudaMemcpyDeviceToDevice;
    mock_require(to_device == (to != NULL) && from_device == (from != NULL),
                 "a copy's direction does not match its addresses");
    memmove(to ? to : dst, from ? from : src, count);
    return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *dst, const void *src, size_t count, enum cudaMemcpyKind kind,
                            cudaStream_t stream)
{
    (void)stream;
    return cudaMemcpy(dst, src, count, kind);
}

cudaError_t cudaMemcpyPeer(void *dst, int dstDevice, const void *src, int srcDevice, size_t count)
{
    mock_backing(dst, count, dstDevice);
    mock_backing(src, count, srcDevice);
    return cudaMemcpy(dst, src, count, cudaMemcpyDeviceToDevice);
}

cudaError_t cudaMemcpyPeerAsync(void *dst, int dstDevice, const void *src, int srcDevice,
                                size_t count, cudaStream_t stream)
{
    (void)stream;
    return cudaMemcpyPeer(dst, dstDevice, src, srcDevice, count);
}

cudaError_t cudaMemset(void *devPtr, int value, size_t count)
{
    void *backing = mock_backing(devPtr, count, ANY_DEVICE);
    mock_require(backing != NULL, "cudaMemset of a host pointer");
    memset(backing, value, count);
    return cudaSuccess;
}

cudaError_t cudaHostAlloc(void **pHost, size_t size, unsigned int flags)
{
    (void)flags;
    return posix_memalign(pHost, 256, size) ? cudaErrorMemoryAllocation : cudaSuccess;
}

cudaError_t cudaFreeHost(void *ptr)
{
    free(ptr);
    return cudaSuccess;
}
