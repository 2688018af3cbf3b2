#include "codelets/cpu/blis_calls.h"

#include <blis.h>

#include "codelets/cpu/share.h"
#include "runtime/blas.h"

static num_t blis_type(int type)
{
    static const num_t types[] = {BLIS_FLOAT, BLIS_DOUBLE, BLIS_SCOMPLEX, BLIS_DCOMPLEX};
    return types[type];
}

static void wrap(struct window w, obj_t *object)
{
    struct shape s = (w.shape.conjugate ? flipped(w) : w).shape;
    bli_obj_create_with_attached_buffer(blis_type(s.type), s.rows, s.cols, first_entry(w), s.down,
                                        s.across, object);
    if (w.shape.conjugate)
        bli_obj_set_conjtrans(BLIS_CONJ_TRANSPOSE, object);
}

static void wrap_scalar(double value, int type, obj_t *object)
{
    bli_obj_scalar_init_detached(blis_type(type), object);
    bli_setsc(value, 0, object);
}

/* The thread count is ours, whatever BLIS_NUM_THREADS says. The unpacked path is off because its
 * rounding depends on that count. */
static rntm_t runtime_for(int threads)
{
    rntm_t runtime;
    blas_prepare_thread();
    bli_rntm_init_from_global(&runtime); /* from BLIS 1.0 on, that says which threads it has */
    bli_rntm_set_num_threads(share_threads(threads), &runtime);
    bli_rntm_disable_l3_sup(&runtime);
    return runtime;
}

void blis_gemm(const struct gemm *g)
{
    obj_t alpha, beta, a, b, c;
    wrap_scalar(g->alpha, g->c.shape.type, &alpha);
    wrap_scalar(g->beta, g->c.shape.type, &beta);
    wrap(g->a, &a);
    wrap(g->b, &b);
    wrap(g->c, &c);
    rntm_t runtime = runtime_for(g->threads);
    if (g->lower) {
        bli_obj_set_struc(BLIS_TRIANGULAR, &c);
        bli_obj_set_uplo(BLIS_LOWER, &c);
        bli_gemmt_ex(&alpha, &a, &b, &beta, &c, NULL, &runtime);
    } else {
        bli_gemm_ex(&alpha, &a, &b, &beta, &c, NULL, &runtime);
    }
}

void blis_gemv(const struct gemm *g)
{
    obj_t alpha, beta, a, x, y;
    wrap_scalar(g->alpha, g->c.shape.type, &alpha);
    wrap_scalar(g->beta, g->c.shape.type, &beta);
    wrap(g->a, &a);
    wrap(g->b, &x);
    wrap(g->c, &y);
    bli_gemv(&alpha, &a, &x, &beta, &y);
}

void blis_trsm(bool from_left, struct window x, struct window f, int threads)
{
    obj_t solution, factor;
    wrap(x, &solution);
    wrap(f, &factor);
    bli_obj_set_struc(BLIS_TRIANGULAR, &factor);
    bli_obj_set_uplo(BLIS_LOWER, &factor);
    rntm_t runtime = runtime_for(threads);
    bli_trsm_ex(from_left ? BLIS_LEFT : BLIS_RIGHT, &BLIS_ONE, &factor, &solution, NULL, &runtime);
}
