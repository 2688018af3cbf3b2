/* cuBLAS on the host's BLAS, and qeig's CUDA kernels, thread by thread. */
#include <cublas_v2.h>
#include <string.h>

#include "base/scalar.h"
#include "codelets/chain/steps.h"
#include "codelets/device_trials.h"
#include "codelets/entrywise.h"
#include "device.h"

struct cublasContext {
    cudaStream_t stream;
};

cublasStatus_t cublasCreate(cublasHandle_t *handle)
{
    *handle = calloc(1, sizeof **handle);
    return *handle ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_ALLOC_FAILED;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle)
{
    free(handle);
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t streamId)
{
    handle->stream = streamId;
    return CUBLAS_STATUS_SUCCESS;
}

static void *on_device(const void *address, size_t bytes)
{
    void *backing = mock_backing(address, bytes, mock_current_device());
    mock_require(backing != NULL, "a kernel was given a host pointer");
    return backing;
}

/* An operand that is rows x cols after `operation`. */
static void *matrix(const void *address, cublasOperation_t operation, int rows, int cols, int ld,
                    size_t size)
{
    size_t stored_rows = (size_t)(operation == CUBLAS_OP_N ? rows : cols);
    size_t stored_cols = (size_t)(operation == CUBLAS_OP_N ? cols : rows);
    mock_require(rows > 0 && cols > 0 && ld >= (int)stored_rows, "a bad size or leading dimension");
    return on_device(address, ((stored_cols - 1) * (size_t)ld + stored_rows) * size);
}

static const char *letter(cublasOperation_t operation)
{
    return operation == CUBLAS_OP_N ? "N" : operation == CUBLAS_OP_T ? "T" : "C";
}

typedef void gemm_routine(const char *, const char *, const int *, const int *, const int *,
                          const void *, const void *, const int *, const void *, const int *,
                          const void *, void *, const int *, size_t, size_t);
typedef void trsm_routine(const char *, const char *, const char *, const char *, const int *,
                          const int *, const void *, const void *, const int *, void *, const int *,
                          size_t, size_t, size_t, size_t);
gemm_routine sgemm_, dgemm_, cgemm_, zgemm_;
trsm_routine strsm_, dtrsm_, ctrsm_, ztrsm_;

// NOLINTBEGIN(bugprone-macro-parentheses): `type` declares parameters
#define CUBLAS_ON_HOST(X, x, type)                                                                 \
    cublasStatus_t cublas##X##gemm_v2(cublasHandle_t handle, cublasOperation_t transa,             \
                                      cublasOperation_t transb, int m, int n, int k,               \
                                      const type *alpha, const type *A, int lda, const type *B,    \
                                      int ldb, const type *beta, type *C, int ldc)                 \
    {                                                                                              \
        mock_require_stream(handle->stream);                                                       \
        x##gemm_(letter(transa), letter(transb), &m, &n, &k, alpha,                                \
                 matrix(A, transa, m, k, lda, sizeof *A), &lda,                                    \
                 matrix(B, transb, k, n, ldb, sizeof *B), &ldb, beta,                              \
                 matrix(C, CUBLAS_OP_N, m, n, ldc, sizeof *C), &ldc, 1, 1);                        \
        return CUBLAS_STATUS_SUCCESS;                                                              \
    }                                                                                              \
    cublasStatus_t cublas##X##trsm_v2(cublasHandle_t handle, cublasSideMode_t side,                \
                                      cublasFillMode_t uplo, cublasOperation_t trans,              \
                                      cublasDiagType_t diag, int m, int n, const type *alpha,      \
                                      const type *A, int lda, type *B, int ldb)                    \
    {                                                                                              \
        int order = side == CUBLAS_SIDE_LEFT ? m : n;                                              \
        mock_require_stream(handle->stream);                                                       \
        x##trsm_(side == CUBLAS_SIDE_LEFT ? "L" : "R", uplo == CUBLAS_FILL_MODE_LOWER ? "L" : "U", \
                 letter(trans), diag == CUBLAS_DIAG_UNIT ? "U" : "N", &m, &n, alpha,               \
                 matrix(A, trans, order, order, lda, sizeof *A), &lda,                             \
                 matrix(B, CUBLAS_OP_N, m, n, ldb, sizeof *B), &ldb, 1, 1, 1, 1);                  \
        return CUBLAS_STATUS_SUCCESS;                                                              \
    }
// NOLINTEND(bugprone-macro-parentheses)

/* Column by column, so that the upper triangle stays as it was. */
// NOLINTBEGIN(bugprone-macro-parentheses)
#define TRIANGLE_ON_HOST(name, X, type, real, adjoint)                                             \
    cublasStatus_t name(cublasHandle_t handle, cublasFillMode_t uplo, cublasOperation_t trans,     \
                        int n, int k, const real *alpha, const type *A, int lda, const real *beta, \
                        type *C, int ldc)                                                          \
    {                                                                                              \
        bool plain = trans == CUBLAS_OP_N;                                                         \
        const real whole_alpha[2] = {*alpha, 0}, whole_beta[2] = {*beta, 0};                       \
        mock_require(uplo == CUBLAS_FILL_MODE_LOWER && (plain || trans == adjoint),                \
                     "a bad triangle or operation");                                               \
        for (ptrdiff_t j = 0; j < n; j++)                                                          \
            cublas##X##gemm_v2(handle, trans, plain ? adjoint : CUBLAS_OP_N, n - (int)j, 1, k,     \
                               (const void *)whole_alpha, A + j * (plain ? 1 : lda), lda,          \
                               A + j * (plain ? 1 : lda), lda, (const void *)whole_beta,           \
                               C + j + j * ldc, ldc);                                              \
        return CUBLAS_STATUS_SUCCESS;                                                              \
    }
// NOLINTEND(bugprone-macro-parentheses)

CUBLAS_ON_HOST(S, s, float)
CUBLAS_ON_HOST(D, d, double)
CUBLAS_ON_HOST(C, c, cuComplex)
CUBLAS_ON_HOST(Z, z, cuDoubleComplex)

TRIANGLE_ON_HOST(cublasSsyrk_v2, S, float, float, CUBLAS_OP_T)
TRIANGLE_ON_HOST(cublasDsyrk_v2, D, double, double, CUBLAS_OP_T)
TRIANGLE_ON_HOST(cublasCherk_v2, C, cuComplex, float, CUBLAS_OP_C)
TRIANGLE_ON_HOST(cublasZherk_v2, Z, cuDoubleComplex, double, CUBLAS_OP_C)

enum { MOST_KERNELS = 32 };

static struct {
    const void *stub;
    const char *name;
} known[MOST_KERNELS];

/* nvcc's start-up code names each kernel here. Only qeig's own are kept. */
void mock_register(void *module, const void *stub,
                   const char *name) __asm__("__cudaRegisterFunction");
void mock_register(void *module, const void *stub, const char *name)
{
    static int count;
    (void)module;
    if (count < MOST_KERNELS && (strstr(name, "_launch") || strstr(name, "entrywise"))) {
        known[count].stub = stub;
        known[count++].name = name;
    }
}

static size_t extent(const struct shape *s)
{
    int64_t last = s->offset + (s->rows - 1) * s->down + (s->cols - 1) * s->across;
    return (size_t)(last + 1) * scalar_size((qeig_type)s->type);
}

static void run_entrywise(void **args, int across, int down)
{
    const struct launch *launch = args[0];
    void *tiles[4];
    for (int k = 0; k < 4; k++) {
        void *tile = *(void **)args[1 + k];
        tiles[k] = tile ? on_device(tile, extent(&launch->shapes[k])) : NULL;
    }
    for (int j = across - 1; j >= 0; j--)
        for (int i = down - 1; i >= 0; i--)
            entry_apply(launch, tiles, i, j);
}

/* As a team of one. */
static void run_step(void **args)
{
    const struct step_launch *launch = args[0];
    struct table_top *top = on_device(*(void **)args[5], sizeof *top);
    void *tiles[4];
    for (int k = 0; k < 4; k++)
        tiles[k] = on_device(*(void **)args[1 + k], extent(&launch->shapes[k]));
    memset(top, 0xFF, sizeof *top);
    step_apply(launch, tiles, top);
}

/* The template's arguments are in the mangled name, as ILi<width>ELi<parts>E. */
static void run_trials(void **args, const char *arguments, int threads)
{
    const struct trial_launch *launch = args[0];
    char *end = NULL;
    int width = (int)strtol(arguments + strlen("ILi"), &end, 10),
        parts = (int)strtol(end + strlen("ELi"), NULL, 10);
    size_t bytes[] = {extent(&launch->x), extent(&launch->scores), extent(&launch->band),
                      (size_t)(launch->count * trial_bytes(launch->x.rows, width, parts))};
    double *tiles[4];
    for (int k = 0; k < 4; k++)
        tiles[k] = on_device(*(void **)args[1 + k], bytes[k]);
    memset(tiles[3], 0xFF, bytes[3]); /* a kernel may rely on nothing that an earlier one left */
    for (int thread = threads - 1; thread >= 0; thread--)
        trial_apply(launch, width, parts, tiles[0], tiles[1], tiles[2], tiles[3], thread);
}

/* The threads run backwards, so that a kernel which relies on the CPU's order of entries fails. */
cudaError_t cudaLaunchKernel(const void *func, dim3 gridDim, dim3 blockDim, void **args,
                             size_t sharedMem, cudaStream_t stream)
{
    unsigned threads = blockDim.x * blockDim.y;
    const char *name = NULL;
    for (int k = 0; k < MOST_KERNELS; k++)
        name = known[k].stub == func ? known[k].name : name;
    mock_require_stream(stream);
    mock_require(name && !sharedMem && threads >= 1 && threads <= 1024 && gridDim.x >= 1 &&
                     gridDim.y >= 1 && gridDim.y <= 65535,
                 "a bad launch configuration");
    const char *arguments = strstr(name, "ILi");
    if (arguments)
        run_trials(args, arguments, (int)(gridDim.x * blockDim.x));
    else if (strstr(name, "step_launch"))
        run_step(args);
    else
        run_entrywise(args, (int)(gridDim.y * blockDim.y), (int)(gridDim.x * blockDim.x));
    return cudaSuccess;
}
