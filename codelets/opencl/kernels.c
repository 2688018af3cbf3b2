/* Products on CLBlast and the entrywise kernels, queued on the worker's StarPU queue. */
#include <starpu.h>

#include <clblast_c.h>

#include "codelets/devices.h"

static const char source[] = {
#include "opencl_source.inc"
    0};

/* One fixed shape, since some drivers compile the kernel again for each. */
static const size_t GROUP[2] = {16, 4};

static cl_kernel kernels[STARPU_NMAXWORKERS];

/* A device without double precision fails to build it, and is left out. */
static void build_kernel(void *unused)
{
    (void)unused;
    int worker = starpu_worker_get_id(), number = starpu_worker_get_devid(worker);
    cl_context context = NULL;
    cl_device_id device = NULL;
    const char *text = source;
    starpu_opencl_get_context(number, &context);
    starpu_opencl_get_device(number, &device);
    cl_program program = clCreateProgramWithSource(context, 1, &text, NULL, NULL);
    if (!program)
        return;
    if (clBuildProgram(program, 1, &device, "-w", NULL, NULL) == CL_SUCCESS)
        kernels[worker] = clCreateKernel(program, "entrywise", NULL);
    clReleaseProgram(program);
}

void opencl_start(void)
{
    starpu_execute_on_each_worker(build_kernel, NULL, STARPU_OPENCL);
}

void opencl_stop(void)
{
    bool used = false;
    for (int worker = 0; worker < STARPU_NMAXWORKERS; worker++) {
        used |= kernels[worker] != NULL;
        if (kernels[worker])
            clReleaseKernel(kernels[worker]);
        kernels[worker] = NULL;
    }
    if (used)
        CLBlastClearCache(); /* its programs would keep StarPU's contexts alive */
}

bool opencl_is_ready(int worker)
{
    return kernels[worker] != NULL;
}

static CLBlastTranspose operation(const struct shape *shape)
{
    return blas_is_adjoint(shape) ? CLBlastTransposeConjugate : CLBlastTransposeNo;
}

static CLBlastStatusCode gemm(cl_command_queue queue, const struct call *call)
{
    const struct shape *c = &call->w[0].shape, *a = &call->w[1].shape, *b = &call->w[2].shape;
    cl_double2 alpha = {{call->p.alpha.re, 0}}, beta = {{call->p.beta, 0}};
    cl_float2 narrow_alpha = {{(float)alpha.s[0], 0}}, narrow_beta = {{(float)beta.s[0], 0}};
#define OPERAND(k)                                                                                 \
    call->w[k].data, (size_t)call->w[k].shape.offset, (size_t)blas_leading(&call->w[k].shape)
#define GEMM(routine, alpha, beta)                                                                 \
    routine(CLBlastLayoutColMajor, operation(a), operation(b), (size_t)c->rows, (size_t)c->cols,   \
            (size_t)a->cols, alpha, OPERAND(1), OPERAND(2), beta, OPERAND(0), &queue, NULL)
    switch (c->type) {
    case QEIG_FLOAT:
        return GEMM(CLBlastSgemm, narrow_alpha.s[0], narrow_beta.s[0]);
    case QEIG_DOUBLE:
        return GEMM(CLBlastDgemm, alpha.s[0], beta.s[0]);
    case QEIG_COMPLEX_FLOAT:
        return GEMM(CLBlastCgemm, narrow_alpha, narrow_beta);
    default:
        return GEMM(CLBlastZgemm, alpha, beta);
    }
}

static cl_int launch_entrywise(cl_command_queue queue, const struct call *call)
{
    cl_kernel entrywise = kernels[starpu_worker_get_id()];
    struct launch launch = launch_for(call);
    cl_int status = clSetKernelArg(entrywise, 0, sizeof launch, &launch);
    for (int k = 0; k < MAX_OPERANDS && status == CL_SUCCESS; k++)
        status = clSetKernelArg(entrywise, (cl_uint)k + 1, sizeof(cl_mem),
                                &call->w[k < call->count ? k : 0].data);
    size_t grid[] = {(size_t)divide_up(launch.shapes[0].rows, (int64_t)GROUP[0]) * GROUP[0],
                     (size_t)divide_up(launch.shapes[0].cols, (int64_t)GROUP[1]) * GROUP[1]};
    return status ? status
                  : clEnqueueNDRangeKernel(queue, entrywise, 2, NULL, grid, GROUP, 0, NULL, NULL);
}

qeig_status opencl_run(const struct call *call)
{
    cl_command_queue queue = NULL;
    starpu_opencl_get_current_queue(&queue);
    if (call->codelet != CODELET_GEMM)
        return launch_entrywise(queue, call) == CL_SUCCESS ? QEIG_OK : QEIG_ERROR_RUNTIME;
    /* With beta = 0, CLBlast may still multiply what C held, and fresh memory can hold NaN. */
    struct call clear = {(enum codelet)ENTRY_fill, 1, .w = {call->w[0]}};
    bool cleared = call->p.beta != 0 || launch_entrywise(queue, &clear) == CL_SUCCESS;
    return cleared && gemm(queue, call) == CLBlastSuccess ? QEIG_OK : QEIG_ERROR_RUNTIME;
}
