#include "numerics/eigen.h"

#include <math.h>
#include <string.h>

#include "base/order.h"

struct eigen eigen_new(struct run *run, qeig_type type, int64_t n, int64_t count)
{
    return (struct eigen){.count = count,
                          .values = run_alloc(run, count, sizeof(double)),
                          .vectors = mat_new(run, type, n, count)};
}

void eigen_free(struct eigen *e)
{
    run_free(e->values);
    mat_free(e->vectors);
    mat_free(e->factor);
    if (e->similarity)
        e->similarity->free(e->similarity);
    *e = (struct eigen){0};
}

mat eigen_diagonal(const struct eigen *e)
{
    return mat_from_numbers(mat_run(e->vectors), e->values, 1, e->count);
}

void eigen_shift(struct eigen *e, double shift)
{
    for (int64_t k = 0; k < e->count; k++)
        e->values[k] += shift;
}

void eigen_multiply_out(struct eigen *e)
{
    if (!mat_exists(e->factor))
        return;
    mat_replace(&e->vectors, mat_product(e->vectors, e->factor));
    mat_replace(&e->factor, (mat){0});
}

void eigen_convert(struct eigen *e, qeig_type type)
{
    mat_replace(&e->vectors, mat_as(e->vectors, type));
    mat_replace(&e->factor, mat_as(e->factor, type));
}

void eigen_pick(struct eigen *e, const int64_t *index, int64_t count)
{
    double *values = run_alloc(mat_run(e->vectors), count, sizeof(double));
    for (int64_t k = 0; k < count; k++)
        values[k] = e->values[index[k]];
    mat *columns = mat_exists(e->factor) ? &e->factor : &e->vectors;
    mat_replace(columns, mat_picked(*columns, index, count));
    run_free(e->values);
    e->values = values;
    e->count = count;
}

int64_t slice_select(struct slice want, const double *values, int64_t count, int64_t *order)
{
    order_by(values, 1, count, order);
    int64_t first = 0, end = count;
    if (want.kind == BY_INDEX) {
        first = clamp(want.first, 0, count);
        end = clamp(want.end, first, count);
    }
    while (want.kind == BY_VALUE && first < end && values[order[first]] <= want.low)
        first++;
    while (want.kind == BY_VALUE && first < end && values[order[end - 1]] > want.high)
        end--;
    memmove(order, order + first, (size_t)(end - first) * sizeof *order);
    return end - first;
}

void eigen_select(struct eigen *e, struct slice want)
{
    int64_t *order = run_alloc(mat_run(e->vectors), e->count, sizeof *order);
    eigen_pick(e, order, slice_select(want, e->values, e->count, order));
    run_free(order);
}

double filter_tolerance(const struct problem *p)
{
    return fmax(4 * epsilon(mat_type(p->a)), fmin(p->delta, 1e-2) / 300);
}

struct projector projector_of(struct eigen *all, struct slice want, double norm)
{
    int64_t rank = want.kind == BY_INDEX ? want.end : 0;
    while (want.kind == BY_VALUE && rank < all->count && all->values[rank] <= want.high)
        rank++;
    mat lower = mat_columns(all->vectors, 0, rank);
    run_stage(mat_run(lower), STAGE_MERGE);
    struct projector result = {
        .p = mat_hermitian_product(1, lower, adjoint(lower)),
        .rank = rank,
        .gap = rank > 0 && rank < all->count ? all->values[rank] - all->values[rank - 1] : INFINITY,
        .norm = fmax(norm, fmax(-all->values[0], all->values[all->count - 1]))};
    eigen_free(all);
    return result;
}

/* All pairs are asked for as a slice, so that the solver checks their count. */
struct projector projector_from_pairs(struct problem p)
{
    struct slice want = p.want;
    p.want = (struct slice){.kind = BY_INDEX, .end = p.a.rows};
    struct eigen all = p.solve(p);
    return projector_of(&all, want, p.norm);
}
