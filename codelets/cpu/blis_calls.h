/* BLIS's products on windows. */
#ifndef QEIG_CODELETS_CPU_BLIS_CALLS_H
#define QEIG_CODELETS_CPU_BLIS_CALLS_H

#include "codelets/cpu/windows.h"

void blis_gemm(const struct gemm *g);

/* The same for one column. */
void blis_gemv(const struct gemm *g);

/* X = F^-1 X, or X F^-1, where F is a lower triangle or the adjoint of one. */
void blis_trsm(bool from_left, struct window x, struct window f, int threads);

/* A complex product as three real ones. False, with nothing done, if there is no memory for it. */
bool gemm_in_three(const struct gemm *g);

#endif
