/* With A = P + i Q and B = R + i S, and K = (P + Q) R:
 *     Re AB = K - Q (R + S),   Im AB = K + P (S - R).
 * The error is as small as the usual product's, relative to |A| |B|. */
#include <string.h>

#include "codelets/cpu/blis_calls.h"
#include "codelets/cpu/columns.h"
#include "codelets/cpu/scratch.h"

static size_t plane_bytes(struct shape s)
{
    return dense_bytes(as_real((qeig_type)s.type), s.rows, s.cols);
}

static struct window plane_like(struct shape s, char *memory)
{
    return dense(memory, as_real((qeig_type)s.type), s.rows, s.cols);
}

/* re Re W + im Im W, stored the way that W is. */
static struct window combination(struct window w, double re, double im, char *memory)
{
    bool adjoint = w.shape.conjugate != 0;
    struct window stored = adjoint ? flipped(w) : w, plane = plane_like(stored.shape, memory);
    combine_parts(plane, stored, re, adjoint ? -im : im);
    return adjoint ? flipped(plane) : plane;
}

bool gemm_in_three(const struct gemm *g)
{
    size_t a_bytes = plane_bytes(g->a.shape), b_bytes = plane_bytes(g->b.shape),
           c_bytes = plane_bytes(g->c.shape);
    char *a = scratch_of(SLOT_PRODUCT, a_bytes + b_bytes + 2 * c_bytes);
    if (!a)
        return false;
    char *b = a + a_bytes;
    struct window re = plane_like(g->c.shape, b + b_bytes),
                  im = plane_like(g->c.shape, b + b_bytes + c_bytes);
    blis_gemm(&(struct gemm){g->alpha, 0, combination(g->a, 1, 1, a), combination(g->b, 1, 0, b),
                             re, g->lower, g->threads, g->unit});
    memcpy(im.data, re.data, c_bytes);
    blis_gemm(&(struct gemm){-g->alpha, 1, combination(g->a, 0, 1, a), combination(g->b, 1, 1, b),
                             re, g->lower, g->threads, g->unit});
    blis_gemm(&(struct gemm){g->alpha, 1, combination(g->a, 1, 0, a), combination(g->b, -1, 1, b),
                             im, g->lower, g->threads, g->unit});
    add_planes(g->c, re, im, g->beta, g->lower);
    return true;
}
