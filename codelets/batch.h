/* What the codelet of a batch is told, and what it answers. */
#ifndef QEIG_CODELETS_BATCH_H
#define QEIG_CODELETS_BATCH_H

#include "base/entry.h"
#include "base/scalar.h"

/* The first of the caller's matrices, which may have no data. Each lies `stride` entries after the
 * one before. */
struct stack {
    struct window first;
    int64_t stride;
};

static inline struct window stack_member(struct stack stack, int64_t k)
{
    stack.first.shape.offset += k * stack.stride;
    return stack.first;
}

struct batch {
    struct stack a, vectors, right; /* of an SVD, the last two are U and V */
    double *values;
    bool *solved; /* a matrix that is not has had nothing written */
    char uplo;    /* 0 for an SVD */
    bool faulty;  /* for the tests: the first lane gets a wrong entry in a vector */
    double delta;
    int64_t digits, seed;
};

/* The largest figures among the matrices that were solved. */
struct worst {
    double residual, orthogonality;
};

/* The alpha of the kernel `peaks`. A symmetry makes entries equally large, and rounding must not
 * choose between them. */
static inline double near_tie(double delta)
{
    return sqrt(delta) / 50;
}

/* The alpha of the kernel `orient`. */
static inline double peak_raise(qeig_type type)
{
    return is_complex(type) ? 1 + 4 * epsilon(type) : 1;
}

#endif
