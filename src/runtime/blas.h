/* The state of the libraries under the CPU kernels. Callers hold the engine's lock. */
#ifndef QEIG_RUNTIME_BLAS_H
#define QEIG_RUNTIME_BLAS_H

#include "base/error.h"

/* Starts BLIS on the best kernels that this CPU can run, unless BLIS_ARCH_TYPE names others. */
qeig_status blas_choose_kernels(struct error *error);
const char *blas_kernels(void);
const char *blas_best_kernels(void);
const char *blas_version(void);

/* Any thread calls this before a product; it needs no lock. */
void blas_prepare_thread(void);

/* Both libraries take buffers on first use, and keep them. Where they get none, OpenBLAS tries for
 * ever and BLIS aborts. So under a limit on address space they are taken in advance. */
double blas_bytes_to_reserve(int threads);
void blas_reserve(int threads);

/* While tasks run, a threaded OpenBLAS under LAPACK is held to one thread. Calls nest, and the same
 * thread hands the first one's result to the second. */
int blas_hold_threads(void);
void blas_release_threads(int held);

/* The same for good, on a worker of our own. */
void blas_confine_thread(void);

#endif
