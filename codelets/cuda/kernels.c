/* Products and solves on cuBLAS, queued on the worker's StarPU stream. */
#include <cublas_v2.h>
#include <starpu.h>

#include "codelets/cuda/entrywise.h"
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

static void create_handle(void *unused)
{
    (void)unused;
    cudaStream_t stream = starpu_cuda_get_local_stream();
    cublasHandle_t handle = NULL;
    if (!can_launch(stream) || cublasCreate(&handle) != CUBLAS_STATUS_SUCCESS)
        return;
    cublasSetStream(handle, stream);
    handles[starpu_worker_get_id()] = handle;
}

static void destroy_handle(void *unused)
{
    (void)unused;
    int worker = starpu_worker_get_id();
    if (handles[worker])
        cublasDestroy(handles[worker]);
    handles[worker] = NULL;
}

void cuda_start(void)
{
    starpu_execute_on_each_worker(create_handle, NULL, STARPU_CUDA);
}

void cuda_stop(void)
{
    starpu_execute_on_each_worker(destroy_handle, NULL, STARPU_CUDA);
}

bool cuda_is_ready(int worker)
{
    return handles[worker] != NULL;
}

/* A real number in each of the four types, since a complex one starts with its real part. */
struct factor {
    cuComplex narrow;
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

/* cuBLAS has no triangle of a general product, so a diagonal tile is computed whole. */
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
        return GEMM(cublasSgemm, narrow.x);
    case QEIG_DOUBLE:
        return GEMM(cublasDgemm, wide.x);
    case QEIG_COMPLEX_FLOAT:
        return GEMM(cublasCgemm, narrow);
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
        return TRSM(cublasStrsm, narrow.x);
    case QEIG_DOUBLE:
        return TRSM(cublasDtrsm, wide.x);
    case QEIG_COMPLEX_FLOAT:
        return TRSM(cublasCtrsm, narrow);
    default:
        return TRSM(cublasZtrsm, wide);
    }
}

qeig_status cuda_run(const struct call *call)
{
    if (call->codelet == CODELET_GEMM || call->codelet == CODELET_TRSM) {
        cublasStatus_t status =
            (call->codelet == CODELET_GEMM ? gemm : trsm)(handles[starpu_worker_get_id()], call);
        return status == CUBLAS_STATUS_SUCCESS ? QEIG_OK : QEIG_ERROR_RUNTIME;
    }
    void *tiles[] = {call->w[0].data, call->w[1].data, call->w[2].data, call->w[3].data};
    cudaError_t status =
        cuda_launch_entrywise(launch_for(call), tiles, starpu_cuda_get_local_stream());
    return status == cudaSuccess ? QEIG_OK : QEIG_ERROR_RUNTIME;
}
