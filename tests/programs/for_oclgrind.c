/* Preloaded before Oclgrind, which sizes its record of a buffer's written bytes by the host's first
 * write, and keeps it for the next buffer at that address. Either gives false reports. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <dlfcn.h>
#include <stdio.h>

/* StarPU touches one byte of each new buffer. */
cl_int clEnqueueWriteBuffer(cl_command_queue command_queue, cl_mem buffer, cl_bool blocking_write,
                            size_t offset, size_t size, const void *ptr,
                            cl_uint num_events_in_wait_list, const cl_event *event_wait_list,
                            cl_event *event)
{
    __typeof__(clEnqueueWriteBuffer) *next = NULL;
    *(void **)&next = dlsym(RTLD_NEXT, "clEnqueueWriteBuffer");
    if (size == 1)
        return clEnqueueMarkerWithWaitList(command_queue, num_events_in_wait_list, event_wait_list,
                                           event);
    return next(command_queue, buffer, blocking_write, offset, size, ptr, num_events_in_wait_list,
                event_wait_list, event);
}

cl_int clReleaseMemObject(cl_mem memobj)
{
    (void)memobj;
    return CL_SUCCESS;
}

/* It also lacks two instructions that LLVM's optimiser makes. */
cl_int clBuildProgram(cl_program program, cl_uint num_devices, const cl_device_id *device_list,
                      const char *options, void (*pfn_notify)(cl_program, void *), void *user_data)
{
    __typeof__(clBuildProgram) *next = NULL;
    *(void **)&next = dlsym(RTLD_NEXT, "clBuildProgram");
    char plain[512];
    snprintf(plain, sizeof plain, "-cl-opt-disable %s", options ? options : "");
    return next(program, num_devices, device_list, plain, pfn_notify, user_data);
}
