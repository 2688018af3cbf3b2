/* The OpenCL back end: CLBlast and our own kernels, queued on the worker's StarPU queue. */
#include <starpu.h>
#include <stdio.h>

#include <clblast_c.h>

#include "base/views.h"
#include "codelets/devices.h"

static const char entrywise_source[] = {
#include "opencl_entrywise.inc"
    0};

static const char trials_source[] = {
#include "opencl_trials.inc"
    0};

static const char steps_source[] = {
#include "opencl_steps.inc"
    0};

/* Fixed shapes, since some drivers compile a kernel again for each. */
static const size_t ENTRY_GROUP[2] = {16, 4}, TRIAL_GROUP = 32;

enum { TRIAL_KERNELS = 2 * WIDEST_BAND / 8 };

static struct {
    cl_kernel entrywise, steps, trials[TRIAL_KERNELS]; /* all but the first are built when needed */
} kernels[STARPU_NMAXWORKERS];

static cl_command_queue current_queue(void)
{
    cl_command_queue queue = NULL;
    starpu_opencl_get_current_queue(&queue);
    return queue;
}

static cl_context current_context(void)
{
    cl_context context = NULL;
    starpu_opencl_get_current_context(&context);
    return context;
}

static cl_kernel build(const char *source, const char *name, const char *options)
{
    cl_device_id device = NULL;
    cl_kernel made = NULL;
    starpu_opencl_get_device(starpu_worker_get_devid(starpu_worker_get_id()), &device);
    cl_program program = clCreateProgramWithSource(current_context(), 1, &source, NULL, NULL);
    if (!program)
        return NULL;
    if (clBuildProgram(program, 1, &device, options, NULL, NULL) == CL_SUCCESS)
        made = clCreateKernel(program, name, NULL);
    clReleaseProgram(program);
    return made;
}

/* A device without double precision fails to build it, and is left out. */
static bool start(void)
{
    kernels[starpu_worker_get_id()].entrywise = build(entrywise_source, "entrywise", "-w");
    return kernels[starpu_worker_get_id()].entrywise != NULL;
}

static void stop(void)
{
    int worker = starpu_worker_get_id();
    clReleaseKernel(kernels[worker].entrywise);
    if (kernels[worker].steps)
        clReleaseKernel(kernels[worker].steps);
    kernels[worker].steps = NULL;
    for (int k = 0; k < TRIAL_KERNELS; k++) {
        if (kernels[worker].trials[k])
            clReleaseKernel(kernels[worker].trials[k]);
        kernels[worker].trials[k] = NULL;
    }
}

/* CLBlast's programs would keep StarPU's contexts alive. */
static void forget(void)
{
    CLBlastClearCache();
}

static void *allocate(size_t bytes)
{
    return clCreateBuffer(current_context(), CL_MEM_READ_WRITE, bytes, NULL, NULL);
}

static void release(void *memory)
{
    clReleaseMemObject(memory);
}

static bool set_arguments(cl_kernel made, const void *launch, size_t bytes, void **tiles, int count)
{
    cl_int status = clSetKernelArg(made, 0, bytes, launch);
    for (int k = 0; k < count && status == CL_SUCCESS; k++)
        status = clSetKernelArg(made, (cl_uint)k + 1, sizeof(cl_mem), &tiles[k]);
    return status == CL_SUCCESS;
}

static size_t whole_groups(int count, size_t group)
{
    return (size_t)divide_up(count, (int64_t)group) * group;
}

static bool entrywise(const struct call *call)
{
    cl_kernel made = kernels[starpu_worker_get_id()].entrywise;
    struct launch launch = launch_for(call);
    void *tiles[MAX_OPERANDS];
    for (int k = 0; k < MAX_OPERANDS; k++)
        tiles[k] = call->w[k < call->count ? k : 0].data;
    size_t grid[] = {whole_groups(launch.shapes[0].rows, ENTRY_GROUP[0]),
                     whole_groups(launch.shapes[0].cols, ENTRY_GROUP[1])};
    return set_arguments(made, &launch, sizeof launch, tiles, 4) &&
           clEnqueueNDRangeKernel(current_queue(), made, 2, NULL, grid, ENTRY_GROUP, 0, NULL,
                                  NULL) == CL_SUCCESS;
}

static bool trials(const struct trial_launch *launch, void *tiles[4])
{
    int width = launch->band.rows - 1, imaginary = is_complex((qeig_type)launch->x.type);
    cl_kernel *made = &kernels[starpu_worker_get_id()].trials[2 * (width / 8 - 1) + imaginary];
    char options[48];
    snprintf(options, sizeof options, "-w -DWIDTH=%d -DPARTS=%d", width, 1 + imaginary);
    if (!*made)
        *made = build(trials_source, "trials", options);
    size_t grid = whole_groups(launch->count, TRIAL_GROUP);
    return *made && set_arguments(*made, launch, sizeof *launch, tiles, 4) &&
           clEnqueueNDRangeKernel(current_queue(), *made, 1, NULL, &grid, &TRIAL_GROUP, 0, NULL,
                                  NULL) == CL_SUCCESS;
}

static bool step(const struct step_launch *launch, void *tiles[5])
{
    static const size_t team = DEVICE_TEAM;
    cl_kernel *made = &kernels[starpu_worker_get_id()].steps;
    if (!*made)
        *made = build(steps_source, "steps", "-w");
    return *made && set_arguments(*made, launch, sizeof *launch, tiles, 5) &&
           clEnqueueNDRangeKernel(current_queue(), *made, 1, NULL, &team, &team, 0, NULL, NULL) ==
               CL_SUCCESS;
}

static CLBlastTranspose operation(struct window w)
{
    return blas_is_adjoint(&w.shape) ? CLBlastTransposeConjugate : CLBlastTransposeNo;
}

#define SIZES                                                                                      \
    CLBlastLayoutColMajor, operation(w[1]), operation(w[2]), (size_t)w[0].shape.rows,              \
        (size_t)w[0].shape.cols, (size_t)w[1].shape.cols
#define PLACE(k) (size_t) w[k].shape.offset, (size_t)blas_leading(&w[k].shape)

/* For large products, CLBlast first copies the three matrices into a padded buffer. */
static size_t buffer_bytes(const struct window *w)
{
    static __typeof__(CLBlastSGemmTempBufferSize) *const size_of[] = {
        CLBlastSGemmTempBufferSize, CLBlastDGemmTempBufferSize, CLBlastCGemmTempBufferSize,
        CLBlastZGemmTempBufferSize};
    cl_command_queue queue = current_queue();
    size_t bytes = 0;
    size_of[w[0].shape.type](SIZES, PLACE(1), PLACE(2), PLACE(0), &queue, &bytes);
    return bytes;
}

static CLBlastStatusCode gemm(const struct call *call, cl_mem buffer)
{
    const struct window *w = call->w;
    cl_command_queue queue = current_queue();
    cl_double2 alpha = {{call->p.alpha.re, 0}}, beta = {{call->p.beta, 0}};
    cl_float2 single_alpha = {{(float)alpha.s[0], 0}}, single_beta = {{(float)beta.s[0], 0}};
#define GEMM(routine, alpha, beta)                                                                 \
    routine(SIZES, alpha, w[1].data, PLACE(1), w[2].data, PLACE(2), beta, w[0].data, PLACE(0),     \
            &queue, NULL, buffer)
    switch (w[0].shape.type) {
    case QEIG_FLOAT:
        return GEMM(CLBlastSgemmWithTempBuffer, single_alpha.s[0], single_beta.s[0]);
    case QEIG_DOUBLE:
        return GEMM(CLBlastDgemmWithTempBuffer, alpha.s[0], beta.s[0]);
    case QEIG_COMPLEX_FLOAT:
        return GEMM(CLBlastCgemmWithTempBuffer, single_alpha, single_beta);
    default:
        return GEMM(CLBlastZgemmWithTempBuffer, alpha, beta);
    }
}

/* The buffer is the workspace. A product whose buffer would not fit goes in halves of its longest
 * side. */
static bool multiply_within_limit(const struct call *call)
{
    struct window c = call->w[0], a = call->w[1], b = call->w[2];
    int longest = (int)most(most(c.shape.rows, c.shape.cols), a.shape.cols), middle = longest / 2;
    size_t bytes = buffer_bytes(call->w);
    if (bytes <= device_space_limit() || middle == 0) {
        cl_mem buffer = bytes ? device_space(SPACE_LARGE, bytes) : NULL;
        return (buffer || !bytes) && gemm(call, buffer) == CLBlastSuccess;
    }
    for (int second = 0; second < 2; second++) {
        struct call piece = *call;
        int first = second ? middle : 0, count = second ? longest - middle : middle;
        if (longest == c.shape.rows) {
            piece.w[0] = rows_of(c, first, count), piece.w[1] = rows_of(a, first, count);
        } else if (longest == c.shape.cols) {
            piece.w[0] = columns_of(c, first, count), piece.w[2] = columns_of(b, first, count);
        } else {
            piece.w[1] = columns_of(a, first, count), piece.w[2] = rows_of(b, first, count);
            piece.p.beta = second ? 1 : call->p.beta;
        }
        if (!multiply_within_limit(&piece))
            return false;
    }
    return true;
}

/* With beta = 0, CLBlast may still multiply what C held, and fresh memory can hold NaN. */
static bool multiply(const struct call *call)
{
    return (call->p.beta != 0 ||
            entrywise(&(struct call){
                .codelet = (enum codelet)ENTRY_fill, .count = 1, .w = {call->w[0]}})) &&
           multiply_within_limit(call);
}

const struct back_end opencl_back_end = {start,    stop, allocate, release, entrywise,
                                         multiply, NULL, trials,   step,    forget};
