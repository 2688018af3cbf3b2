/* With A = P + i Q and B = R + i S, and K = (P + Q) R:
 *     Re AB = K - Q (R + S),   Im AB = K + P (S - R).
 * The error is as small as the usual product's, relative to |A| |B|. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "codelets/cpu/blis_calls.h"
#include "codelets/cpu/columns.h"

/* Each thread keeps its scratch memory, since fresh pages would cost as much as the sums. */
struct scratch {
    size_t bytes;
    _Alignas(64) char memory[];
};

static pthread_key_t scratch_key;

static void make_key(void)
{
    pthread_key_create(&scratch_key, free);
}

static char *scratch_of(size_t bytes)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_key);
    struct scratch *scratch = pthread_getspecific(scratch_key);
    if (!scratch || scratch->bytes < bytes) {
        free(scratch);
        scratch = aligned_alloc(64, sizeof *scratch + bytes);
        pthread_setspecific(scratch_key, scratch);
        if (!scratch)
            return NULL;
        scratch->bytes = bytes;
        prefer_huge_pages(scratch->memory, bytes);
    }
    return scratch->memory;
}

static size_t plane_bytes(struct shape s)
{
    return ((size_t)s.rows * (size_t)s.cols * scalar_size(as_real((qeig_type)s.type)) + 63) / 64 *
           64;
}

static struct window plane_like(struct shape s, char *memory)
{
    return (struct window){memory,
                           {0, 1, s.rows, s.rows, s.cols, (int)as_real((qeig_type)s.type), 0}};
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
    char *a = scratch_of(a_bytes + b_bytes + 2 * c_bytes);
    if (!a)
        return false;
    char *b = a + a_bytes;
    struct window re = plane_like(g->c.shape, b + b_bytes),
                  im = plane_like(g->c.shape, b + b_bytes + c_bytes);
    blis_gemm(&(struct gemm){g->alpha, 0, combination(g->a, 1, 1, a), combination(g->b, 1, 0, b),
                             re, g->lower, g->threads});
    memcpy(im.data, re.data, c_bytes);
    blis_gemm(&(struct gemm){-g->alpha, 1, combination(g->a, 0, 1, a), combination(g->b, 1, 1, b),
                             re, g->lower, g->threads});
    blis_gemm(&(struct gemm){g->alpha, 1, combination(g->a, 1, 0, a), combination(g->b, -1, 1, b),
                             im, g->lower, g->threads});
    add_planes(g->c, re, im, g->beta, g->lower);
    return true;
}
