/* cuBLAS on the host's BLAS, and qeig's one CUDA kernel, thread by thread. */
#include <cublas_v2.h>

#include "base/scalar.h"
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

CUBLAS_ON_HOST(S, s, float)
CUBLAS_ON_HOST(D, d, double)
CUBLAS_ON_HOST(C, c, cuComplex)
CUBLAS_ON_HOST(Z, z, cuDoubleComplex)

static size_t extent(const struct shape *s)
{
    int64_t last = s->offset + (s->rows - 1) * s->down + (s->cols - 1) * s->across;
    return (size_t)(last + 1) * scalar_size((qeig_type)s->type);
}

/* The threads run backwards, so that a kernel which relies on the CPU's order of entries fails. */
cudaError_t cudaLaunchKernel(const void *func, dim3 gridDim, dim3 blockDim, void **args,
                             size_t sharedMem, cudaStream_t stream)
{
    const struct launch *launch = args[0];
    unsigned threads = blockDim.x * blockDim.y;
    mock_require_stream(stream);
    mock_require(func && !sharedMem && threads >= 1 && threads <= 1024 && gridDim.x >= 1 &&
                     gridDim.y >= 1 && gridDim.y <= 65535,
                 "a bad launch configuration");
    void *tiles[4];
    for (int k = 0; k < 4; k++) {
        void *tile = *(void **)args[1 + k];
        tiles[k] = tile ? on_device(tile, extent(&launch->shapes[k])) : NULL;
    }
    for (int j = (int)(gridDim.y * blockDim.y) - 1; j >= 0; j--)
        for (int i = (int)(gridDim.x * blockDim.x) - 1; i >= 0; i--)
            entry_apply(launch, tiles, i, j);
    return cudaSuccess;
}
