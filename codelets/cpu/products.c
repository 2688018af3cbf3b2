/* Products and triangular solves, on BLIS. */
#include <blis.h>

#include "codelets/cpu/kernels.h"

/* Up to this many columns, matrix-vector products beat packing for the gemm kernel. */
enum { THIN = 4, STRIP_BYTES = 1 << 17 };

static num_t blis_type(int type)
{
    static const num_t types[] = {BLIS_FLOAT, BLIS_DOUBLE, BLIS_SCOMPLEX, BLIS_DCOMPLEX};
    return types[type];
}

static void wrap(struct window w, obj_t *object)
{
    bool adjoint = w.shape.conjugate != 0;
    struct shape s = w.shape;
    bli_obj_create_with_attached_buffer(blis_type(s.type), adjoint ? s.cols : s.rows,
                                        adjoint ? s.rows : s.cols, first_entry(w), 1,
                                        adjoint ? s.down : s.across, object);
    if (adjoint)
        bli_obj_set_conjtrans(BLIS_CONJ_TRANSPOSE, object);
}

static void wrap_scalar(double value, int type, obj_t *object)
{
    bli_obj_scalar_init_detached(blis_type(type), object);
    bli_setsc(value, 0, object);
}

static struct window part(struct window w, int row, int col, int rows, int cols)
{
    w.shape.offset += row * w.shape.down + col * w.shape.across;
    w.shape.rows = rows;
    w.shape.cols = cols;
    return w;
}

/* The thread count is ours, whatever BLIS_NUM_THREADS says. The unpacked path is off because its
 * rounding depends on that count. */
static rntm_t runtime_for(const struct call *call)
{
    rntm_t runtime = BLIS_RNTM_INITIALIZER;
    bli_rntm_set_num_threads(call->threads, &runtime);
    bli_rntm_disable_l3_sup(&runtime);
    return runtime;
}

static void multiply_by_columns(obj_t *alpha, struct window a, struct window b, obj_t *beta,
                                struct window c)
{
    obj_t matrix, x, y;
    wrap(a, &matrix);
    for (int j = 0; j < c.shape.cols; j++) {
        wrap(part(b, 0, j, b.shape.rows, 1), &x);
        wrap(part(c, 0, j, c.shape.rows, 1), &y);
        bli_gemv(alpha, &matrix, &x, beta, &y);
    }
}

/* Each strip of A's stored columns is read from memory once, and from cache for the rest. */
static void multiply_thin(const struct call *call, obj_t *alpha, obj_t *beta)
{
    struct window c = call->w[0], a = call->w[1], b = call->w[2];
    bool adjoint = a.shape.conjugate != 0;
    int stored_rows = adjoint ? a.shape.cols : a.shape.rows;
    int stored_cols = adjoint ? a.shape.rows : a.shape.cols;
    int64_t column_bytes = stored_rows * (int64_t)scalar_size((qeig_type)a.shape.type);
    int strip = c.shape.cols == 1 ? stored_cols : (int)most(8, STRIP_BYTES / column_bytes / 8 * 8);
    for (int k = 0; k < stored_cols; k += strip) {
        int width = (int)least(strip, stored_cols - k);
        if (adjoint)
            multiply_by_columns(alpha, part(a, k, 0, width, stored_rows), b, beta,
                                part(c, k, 0, width, c.shape.cols));
        else
            multiply_by_columns(alpha, part(a, 0, k, stored_rows, width),
                                part(b, k, 0, width, b.shape.cols), k ? &BLIS_ONE : beta, c);
    }
}

qeig_status cpu_gemm(const struct call *call)
{
    obj_t alpha, beta, a, b, c;
    wrap_scalar(call->p.alpha.re, call->w[0].shape.type, &alpha);
    wrap_scalar(call->p.beta, call->w[0].shape.type, &beta);
    if (call->w[0].shape.cols <= THIN && !call->w[2].shape.conjugate) {
        multiply_thin(call, &alpha, &beta);
        return QEIG_OK;
    }
    wrap(call->w[0], &c);
    wrap(call->w[1], &a);
    wrap(call->w[2], &b);
    rntm_t runtime = runtime_for(call);
    if (call->p.extra) {
        bli_obj_set_struc(BLIS_TRIANGULAR, &c);
        bli_obj_set_uplo(BLIS_LOWER, &c);
        bli_gemmt_ex(&alpha, &a, &b, &beta, &c, NULL, &runtime);
    } else {
        bli_gemm_ex(&alpha, &a, &b, &beta, &c, NULL, &runtime);
    }
    return QEIG_OK;
}

qeig_status cpu_trsm(const struct call *call)
{
    obj_t x, l;
    wrap(call->w[0], &x);
    wrap(call->w[1], &l);
    bli_obj_set_struc(BLIS_TRIANGULAR, &l);
    bli_obj_set_uplo(BLIS_LOWER, &l);
    bli_obj_set_conjtrans(BLIS_CONJ_TRANSPOSE, &l);
    rntm_t runtime = runtime_for(call);
    bli_trsm_ex(BLIS_RIGHT, &BLIS_ONE, &l, &x, NULL, &runtime);
    return QEIG_OK;
}
