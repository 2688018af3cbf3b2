/* Small matrices, each from the caller's array to its certificate and back. They are solved in
 * double, and certified by the full products in the Frobenius norm. */
#include "codelets/batch.h"

#include <stdlib.h>

#include "codelets/cpu/columns.h"
#include "codelets/cpu/scratch.h"

struct small {
    const struct call *call;
    int n, exponent;
    struct window a, v, product, rounded, values, peaks;
};

static struct window member(struct window first, int64_t stride, int64_t k)
{
    first.shape.offset += k * stride;
    return first;
}

/* False for a matrix that is not finite, or whose scale needs the care of a call of its own. */
static bool load(struct small *s, struct window given, char uplo)
{
    struct window lower = uplo == 'U' ? flipped(given) : given;
    for (int j = 0; j < s->n; j++) {
        put(s->a, j, j, number(get(lower, j, j).re, 0));
        for (int i = j + 1; i < s->n; i++) {
            put(s->a, i, j, get(lower, i, j));
            put(s->a, j, i, conjugate(get(lower, i, j)));
        }
    }
    double largest = largest_part(dense(s->a.data, type_of(s->a), s->n * s->n, 1));
    s->exponent = largest > 0 ? ilogb(largest) : 0;
    if (!isfinite(largest) || abs(s->exponent) > (is_double(type_of(given)) ? 900 : 100))
        return false;
    add_window(ldexp(1, -s->exponent), s->a, 0, s->a);
    return true;
}

static void finish_vectors(const struct small *s)
{
    double raise = is_complex(type_of(s->v)) ? 1 + 4 * epsilon(type_of(s->rounded)) : 1;
    fill_window(s->peaks, 0);
    cpu_peaks(&(struct call){.w = {s->peaks, s->v}, .p.alpha.re = near_tie(s->call->p.alpha.re)});
    cpu_orient(&(struct call){.w = {s->v, s->peaks}, .p = {.alpha.re = raise, .extra = 1}});
    if (!is_double(type_of(s->rounded))) {
        copy_window(s->rounded, s->v);
        copy_window(s->v, s->rounded);
    }
}

static double frobenius(struct window w)
{
    const double *numbers = w.data;
    double sum = 0;
    for (int64_t k = 0; k < (int64_t)w.shape.rows * w.shape.cols << is_complex(type_of(w)); k++)
        sum += numbers[k] * numbers[k];
    return sqrt(sum);
}

static bool certify(const struct small *s, double *verdict)
{
    double norm = fmax(-get(s->values, 0, 0).re, get(s->values, 0, s->n - 1).re);
    cpu_scale_columns(&(struct call){.w = {s->product, s->v, s->values}, .p.alpha.re = -1});
    if (!multiply_in(s->call, 1, s->a, s->v, 1, s->product))
        return false;
    verdict[VERDICT_RESIDUAL] = frobenius(s->product) / fmax(norm, DBL_MIN);
    if (!multiply_in(s->call, 1, flipped(s->v), s->v, 0, s->product))
        return false;
    for (int j = 0; j < s->n; j++)
        put(s->product, j, j, plus(get(s->product, j, j), number(-1, 0)));
    verdict[VERDICT_ORTHOGONALITY] = frobenius(s->product);
    return verdict[VERDICT_RESIDUAL] <= s->call->p.alpha.re &&
           verdict[VERDICT_ORTHOGONALITY] <= s->call->p.alpha.re;
}

static void solve(struct small *s, const struct batch *batch, int64_t k, double *verdict)
{
    if (!load(s, member(batch->a, batch->a_stride, k), batch->uplo))
        return;
    copy_window(s->v, s->a);
    if (cpu_leaf(&(struct call){
            .count = 2, .w = {s->v, s->values}, .unit = s->call->unit, .threads = 1}) != QEIG_OK)
        return;
    finish_vectors(s);
    if (!certify(s, verdict))
        return;
    add_window(ldexp(1, s->exponent), s->values, 0,
               dense(batch->values + k * s->n, QEIG_DOUBLE, 1, s->n));
    if (batch->vectors.data)
        copy_window(member(batch->vectors, batch->vector_stride, k), s->v);
    verdict[VERDICT_SOLVED] = 1;
}

qeig_status cpu_batch(const struct call *call)
{
    const struct batch *batch = call->host.data;
    qeig_type type = as_double(type_of(batch->a));
    int n = batch->a.shape.rows;
    char *memory =
        scratch_of(SLOT_KERNEL, 4 * dense_bytes(type, n, n) + 2 * dense_bytes(type, 2, n));
    if (!memory)
        return QEIG_ERROR_MEMORY;
    struct small s = {call, .n = n};
    s.a = take_dense(&memory, type, n, n);
    s.v = take_dense(&memory, type, n, n);
    s.product = take_dense(&memory, type, n, n);
    s.rounded = take_dense(&memory, type_of(batch->a), n, n);
    s.values = take_dense(&memory, QEIG_DOUBLE, 1, n);
    s.peaks = take_dense(&memory, type, 2, n);
    fill_window(call->w[0], 0);
    for (int k = 0; k < call->w[0].shape.cols; k++)
        solve(&s, batch, call->p.col + k, entry_address(call->w[0], 0, k));
    return QEIG_OK;
}
