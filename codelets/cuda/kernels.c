/* The CUDA back end: cuBLAS and our own kernels, queued on the worker's StarPU stream. */
#include <cublas_v2.h>
#include <starpu.h>

#include "codelets/cuda/launches.h"
#include "codelets/devices.h"

/* Our own, because starpu_cublas_shutdown would destroy a host program's handles too. */
static cublasHandle_t handles[STARPU_NMAXWORKERS];

/* An empty launch shows whether this GPU can load our kernels at all. */
static bool can_launch(cudaStream_t stream)
{
    struct launch nothing = {.shapes[0] = {.rows = 1, .cols = 1}, .which = ENTRY_COUNT};
    void *tiles[4] = {NULL};
    return cuda_launch_entrywise(nothing, tiles, stream) == cudaSuccess;
}

static bool start(void)
{
    cudaStream_t stream = starpu_cuda_get_local_stream();
    cublasHandle_t *handle = &handles[starpu_worker_get_id()];
    if (!can_launch(stream) || cublasCreate(handle) != CUBLAS_STATUS_SUCCESS)
        return false;
    if (cublasSetStream(*handle, stream) == CUBLAS_STATUS_SUCCESS)
        return true;
    cublasDestroy(*handle);
    return false;
}

static void stop(void)
{
    cublasDestroy(handles[starpu_worker_get_id()]);
}

static void *allocate(size_t bytes)
{
    void *memory = NULL;
    if (cudaMalloc(&memory, bytes) == cudaSuccess)
        return memory;
    cudaGetLastError(); /* or StarPU would take it for a fault of its own */
    return NULL;
}

static void release(void *memory)
{
    cudaStreamSynchronize(starpu_cuda_get_local_stream());
    cudaFree(memory);
}

/* A real number in each of the four types, since a complex one starts with its real part. */
struct factor {
    cuComplex single;
    cuDoubleComplex wide;
};

static struct factor factor(double value)
{
    return (struct factor){{(float)value, 0}, {value, 0}};
}

static cublasOperation_t operation(const struct shape *shape)
{
    return blas_is_adjoint(shape) ? CUBLAS_OP_C : CUBLAS_OP_N;
}

/* The lower triangle of A A^H. */
static cublasStatus_t triangle(cublasHandle_t handle, const struct call *call)
{
    const struct shape *c = &call->w[0].shape, *a = &call->w[1].shape;
    struct factor alpha = factor(call->p.alpha.re), beta = factor(call->p.beta);
    cublasOperation_t real_operation = blas_is_adjoint(a) ? CUBLAS_OP_T : CUBLAS_OP_N;
#define TRIANGLE(routine, operation, part)                                                         \
    routine(handle, CUBLAS_FILL_MODE_LOWER, operation, c->rows, a->cols, &alpha.part.x,            \
            first_entry(call->w[1]), (int)blas_leading(a), &beta.part.x, first_entry(call->w[0]),  \
            (int)blas_leading(c))
    switch (c->type) {
    case QEIG_FLOAT:
        return TRIANGLE(cublasSsyrk, real_operation, single);
    case QEIG_DOUBLE:
        return TRIANGLE(cublasDsyrk, real_operation, wide);
    case QEIG_COMPLEX_FLOAT:
        return TRIANGLE(cublasCherk, operation(a), single);
    default:
        return TRIANGLE(cublasZherk, operation(a), wide);
    }
}

static cublasStatus_t gemm(cublasHandle_t handle, const struct call *call)
{
    const struct shape *c = &call->w[0].shape, *a = &call->w[1].shape, *b = &call->w[2].shape;
    struct factor alpha = factor(call->p.alpha.re), beta = factor(call->p.beta);
#define GEMM(routine, part)                                                                        \
    routine(handle, operation(a), operation(b), c->rows, c->cols, a->cols, &alpha.part,            \
            first_entry(call->w[1]), (int)blas_leading(a), first_entry(call->w[2]),                \
            (int)blas_leading(b), &beta.part, first_entry(call->w[0]), (int)blas_leading(c))
    switch (c->type) {
    case QEIG_FLOAT:
        return GEMM(cublasSgemm, single.x);
    case QEIG_DOUBLE:
        return GEMM(cublasDgemm, wide.x);
    case QEIG_COMPLEX_FLOAT:
        return GEMM(cublasCgemm, single);
    default:
        return GEMM(cublasZgemm, wide);
    }
}

static cublasStatus_t trsm(cublasHandle_t handle, const struct call *call)
{
    const struct shape *x = &call->w[0].shape, *l = &call->w[1].shape;
    struct factor one = factor(1);
#define TRSM(routine, part)                                                                        \
    routine(handle, CUBLAS_SIDE_RIGHT, CUBLAS_FILL_MODE_LOWER, CUBLAS_OP_C, CUBLAS_DIAG_NON_UNIT,  \
            x->rows, x->cols, &one.part, first_entry(call->w[1]), (int)blas_leading(l),            \
            first_entry(call->w[0]), (int)blas_leading(x))
    switch (x->type) {
    case QEIG_FLOAT:
        return TRSM(cublasStrsm, single.x);
    case QEIG_DOUBLE:
        return TRSM(cublasDtrsm, wide.x);
    case QEIG_COMPLEX_FLOAT:
        return TRSM(cublasCtrsm, single);
    default:
        return TRSM(cublasZtrsm, wide);
    }
}

static bool are_adjoints(struct window a, struct window b)
{
    return first_entry(a) == first_entry(b) &&
           blas_is_adjoint(&a.shape) != blas_is_adjoint(&b.shape);
}

/* One term of a Hermitian sum need not be Hermitian, and cuBLAS's syrkx and herkx assume that it
 * is. So any product but A A^H is computed in full. */
static bool multiply(const struct call *call)
{
    bool half_will_do = call->p.extra && are_adjoints(call->w[1], call->w[2]);
    return (half_will_do ? triangle : gemm)(handles[starpu_worker_get_id()], call) ==
           CUBLAS_STATUS_SUCCESS;
}

static bool solve(const struct call *call)
{
    return trsm(handles[starpu_worker_get_id()], call) == CUBLAS_STATUS_SUCCESS;
}

static bool entrywise(const struct call *call)
{
    void *tiles[] = {call->w[0].data, call->w[1].data, call->w[2].data, call->w[3].data};
    return cuda_launch_entrywise(launch_for(call), tiles, starpu_cuda_get_local_stream()) ==
           cudaSuccess;
}

static bool trials(const struct trial_launch *launch, void *tiles[4])
{
    return cuda_launch_trials(*launch, tiles, starpu_cuda_get_local_stream()) == cudaSuccess;
}

static bool step(const struct step_launch *launch, void *tiles[5])
{
    return cuda_launch_step(*launch, tiles, starpu_cuda_get_local_stream()) == cudaSuccess;
}

const struct back_end cuda_back_end = {start,    stop,  allocate, release, entrywise,
                                       multiply, solve, trials,   step,    NULL};
