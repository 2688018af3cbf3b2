/* usage: rate THREADS   Prints the flops a second of one large BLIS dgemm, on qeig's kernels. */
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "codelets/cpu/blis_calls.h"
#include "runtime/blas.h"

enum { N = 3000 };

static struct window random_matrix(double *entries)
{
    for (int k = 0; k < N * N; k++)
        entries[k] = unit_interval(scramble((uint64_t)k));
    return (struct window){entries, {0, 1, N, N, N, QEIG_DOUBLE, 0}};
}

int main(int argc, char **argv)
{
    static double a[N * N], c[N * N];
    struct error error = {0};
    if (argc != 2 || blas_choose_kernels(&error))
        return 2;
    struct window factor = random_matrix(a);
    struct gemm product = {
        1, 0, factor, factor, random_matrix(c), .threads = (int)strtol(argv[1], NULL, 10)};
    blis_gemm(&product); /* the first call also sets up the packing buffers */
    double start = clock_seconds();
    blis_gemm(&product);
    printf("%g\n", 2.0 * N * N * N / (clock_seconds() - start));
    return 0;
}
