/* Products with a few columns. A complex A is taken as a real one of twice the rows. Then A B needs
 * its products with Re B and Im B, and A^H B its dot products with B and -i B. */
#include "codelets/cpu/packed.h"

static void add_complex(double re, double im, struct window a, double beta, struct window c)
{
    cpu_add(&(struct call){.w = {c, a}, .p = {.alpha = {re, im}, .beta = beta}});
}

bool thin_gemm(const struct gemm *g)
{
    qeig_type type = type_of(g->c), real = as_real(type);
    bool adjoint = g->a.shape.conjugate != 0;
    struct window a = adjoint ? flipped(g->a) : g->a;
    int n = g->c.shape.cols, parts = 1 + is_complex(type);
    int count = (int)divide_up((int64_t)n * parts, THIN_GROUP) * THIN_GROUP;
    char *memory = scratch_of(SLOT_PRODUCT, dense_bytes(type, a.shape.rows, count) +
                                                dense_bytes(real, a.shape.cols, count));
    if (!memory)
        return false;
    struct window tall = take_dense(&memory, type, a.shape.rows, count),
                  wide = take_dense(&memory, real, a.shape.cols, count);
    struct window in = adjoint ? tall : wide, out = adjoint ? wide : tall;
    fill_window(columns_of(in, n * parts, count - n * parts), 0);
    for (int k = 0; k < parts; k++)
        add_complex(1 - k, -k, g->b, 0, columns_of(in, k * n, n));
    const struct product_kernels *kernels = g->unit->products[is_double(type)];
    (adjoint ? kernels->dot_thin : kernels->multiply_thin)(
        &(struct thin_product){a.shape.rows * parts, a.shape.cols, count, first_entry(a),
                               a.shape.across * parts, in.data, out.data});
    for (int k = 0; k < parts; k++)
        add_complex((1 - k) * g->alpha, k * g->alpha, columns_of(out, k * n, n), k ? 1 : g->beta,
                    g->c);
    return true;
}
