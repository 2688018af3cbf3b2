/* The operations on windows that the CPU's kernels build on. */
#ifndef QEIG_CODELETS_CPU_WINDOWS_H
#define QEIG_CODELETS_CPU_WINDOWS_H

#include "base/views.h"
#include "codelets/cpu/kernels.h"

static inline void *entry_address(struct window w, int i, int j)
{
    return first_entry(part(w, i, j, 1, 1));
}

/* C = alpha A + beta C */
static inline void add_window(double alpha, struct window a, double beta, struct window c)
{
    cpu_add(&(struct call){.w = {c, a}, .p = {.alpha.re = alpha, .beta = beta}});
}

static inline void copy_window(struct window to, struct window from)
{
    add_window(1, from, 0, to);
}

static inline void fill_window(struct window c, double value)
{
    cpu_fill(&(struct call){.w = {c}, .p.alpha.re = value});
}

/* Returns the order of the first minor that is not positive, or 0. */
int cholesky_in_place(const char *uplo, struct window a);

/* C = alpha A B + beta C; with `lower`, only that triangle is needed. */
struct gemm {
    double alpha, beta;
    struct window a, b, c;
    bool lower;
    int threads;
    const struct vector_unit *unit;
};

/* By the kernel that suits the shape. False if there is no memory for it. */
bool multiply_windows(const struct gemm *g);

static inline bool multiply_in(const struct call *call, double alpha, struct window a,
                               struct window b, double beta, struct window c)
{
    return multiply_windows(&(struct gemm){alpha, beta, a, b, c, false, call->threads, call->unit});
}

#endif
