#include "methods/split/chebyshev.h"

#include <math.h>

struct chebyshev chebyshev_make(mat a, qeig_type type, double low, double high, int squarings)
{
    double scale = 2 / (high - low), shift = -(high + low) / (high - low);
    struct chebyshev f = {scale, shift, squarings, {{mat_as(a, type), scale, shift}}};
    enum stage before = run_stage(mat_run(a), STAGE_SQUARINGS);
    for (struct rung *r = f.rungs; r < f.rungs + squarings; r++) {
        if (r == f.rungs && type == mat_type(a))
            mat_replace(&r->m, mat_copy(a));
        mat_shift(r->m, r->shift / r->scale);
        r->shift = 0;
        r[1] = (struct rung){mat_hermitian_product(2 * r->scale * r->scale, r->m, r->m), 1, -1};
        if (type == mat_type(a))
            mat_replace(&r->m, (mat){0});
    }
    run_stage(mat_run(a), before);
    return f;
}

void chebyshev_free(struct chebyshev *f)
{
    for (int k = 0; k <= f->squarings; k++)
        mat_free(f->rungs[k].m);
}

/* (V, previous) becomes (factor T V - previous, V). */
static void recur(const struct rung *t, double factor, mat *v, mat *previous)
{
    mat next = *previous;
    mat_add(factor * t->shift, *v, -1, next);
    mat_multiply(factor * t->scale, t->m, *v, 1, next);
    *previous = *v;
    *v = next;
}

void chebyshev_apply(const struct chebyshev *f, int64_t steps, mat *v)
{
    mat previous = mat_like(*v, v->rows, v->cols);
    for (int64_t k = 0; k < steps; k++)
        recur(&f->rungs[f->squarings], k ? 2 : 1, v, &previous);
    mat_free(previous);
}

/* C += factor Z T_degree(x)^power, column by column, for numbers x outside (-1, 1). */
static void add_weighted(double factor, mat z, const double *x, int64_t degree, double power, mat c)
{
    double *weights = run_alloc(mat_run(z), z.cols, sizeof *weights);
    for (int64_t j = 0; j < z.cols; j++) {
        double size = cosh((double)degree * acosh(fmax(1, fabs(x[j]))));
        weights[j] = pow(size, power) * (x[j] < 0 && degree % 2 ? -1 : 1);
    }
    mat row = mat_from_numbers(mat_run(z), weights, 1, z.cols);
    mat_add_scaled_columns(factor, z, row, 1, c);
    mat_free(row);
    run_free(weights);
}

/* Z_k = T_k(X) V - V T_k(x) is as small as the residuals Z_1, and follows from them alone:
 *     Z_2k = 2 T_k(X) Z_k + 2 Z_k T_k(x),   Z_(j+1)k = 2 T_k(X) Z_jk - Z_(j-1)k + 2 Z_k T_jk(x). */
void chebyshev_correct(const struct chebyshev *f, int64_t steps, const double *values,
                       mat residuals, mat v)
{
    const struct rung *first = f->rungs;
    double *x = run_alloc(mat_run(v), v.cols, sizeof *x);
    for (int64_t j = 0; j < v.cols; j++)
        x[j] = f->scale * values[j] + f->shift;
    mat z = mat_like(first->m, v.rows, v.cols);
    mat_add(f->scale, residuals, 0, z);
    int64_t k = 1;
    for (const struct rung *r = first; r < first + f->squarings; r++, k *= 2) {
        mat half = mat_like(z, z.rows, z.cols);
        recur(r, 2, &z, &half);
        add_weighted(2, half, x, k, 1, z);
        mat_free(half);
    }
    mat change = mat_copy(z), previous = mat_like(z, z.rows, z.cols);
    for (int64_t j = 1; j < steps; j++) {
        recur(first + f->squarings, 2, &change, &previous);
        add_weighted(2, z, x, j * k, 1, change);
    }
    add_weighted(1, change, x, steps * k, -1, v);
    mat_free(change);
    mat_free(previous);
    mat_free(z);
    run_free(x);
}
