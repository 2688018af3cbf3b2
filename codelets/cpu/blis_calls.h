/* BLIS's products on windows. */
#ifndef QEIG_CODELETS_CPU_BLIS_CALLS_H
#define QEIG_CODELETS_CPU_BLIS_CALLS_H

#include "codelets/cpu/kernels.h"

/* C = alpha A B + beta C; with `lower`, only that triangle is computed. */
struct gemm {
    double alpha, beta;
    struct window a, b, c;
    bool lower;
    int threads;
};

void blis_gemm(const struct gemm *g);

/* The same by matrix-vector products, which need no packing. */
void blis_gemv_by_columns(const struct gemm *g);

/* X = X L^-H */
void blis_trsm(struct window x, struct window l, int threads);

/* A complex product as three real ones. False, with nothing done, if there is no memory for it. */
bool gemm_in_three(const struct gemm *g);

static inline struct window part(struct window w, int row, int col, int rows, int cols)
{
    w.shape.offset += row * w.shape.down + col * w.shape.across;
    w.shape.rows = rows;
    w.shape.cols = cols;
    return w;
}

static inline struct window flipped(struct window w)
{
    struct shape s = w.shape;
    w.shape = (struct shape){s.offset, s.across, s.down, s.cols, s.rows, s.type, !s.conjugate};
    return w;
}

#endif
