#include "config.h"

#include "runtime/gpus.h"

#include <dlfcn.h>
#include <glob.h>
#include <stdint.h>

#include "base/scalar.h"
#include "runtime/imports.h"
#include "runtime/variables.h"

static int count_files(const char *pattern)
{
    glob_t found = {0};
    int count =
        glob(pattern, GLOB_NOSORT | GLOB_BRACE, NULL, &found) == 0 ? (int)found.gl_pathc : 0;
    globfree(&found);
    return count;
}

int gpus_count(bool nvidia_alone)
{
    int nvidia = count_files("/dev/nvidia[0-9]*");
    return nvidia_alone ? nvidia : (int)most(nvidia, count_files("/dev/dri/renderD*"));
}

static bool might_have_opencl(void)
{
    return variables_count("STARPU_NOPENCL") || variables_count("STARPU_OPENCL_ON_CPUS") ||
           variables_count("STARPU_OPENCL_ONLY_ON_CPUS") || gpus_count(false) ||
           count_files("/dev/{kfd,dxg,mali*,accel,nvhost-gpu}");
}

/* Stands in for clGetPlatformIDs, which StarPU 1.3 calls even when it is asked for no device. */
static int32_t list_platforms(uint32_t room, void *platforms, uint32_t *count)
{
    enum { NO_PLATFORM = -1001 };
    __typeof__(list_platforms) *real = NULL;
    *(void **)&real = dlsym(RTLD_DEFAULT, "clGetPlatformIDs");
    if (real && might_have_opencl())
        return real(room, platforms, count);
    *count = 0;
    return NO_PLATFORM;
}

bool gpus_expect(void)
{
    imports_redirect("starpu_init", "clGetPlatformIDs", (any_function *)list_platforms);
#if defined(QEIG_CUDA)
    return true;
#elif defined(QEIG_OPENCL)
    return might_have_opencl();
#else
    return false;
#endif
}
