#include "numerics/components.h"

#include <string.h>

#include "base/order.h"

struct block {
    struct problem problem; /* holds the whole matrix until the block is cut out */
    solver *solve;
    const int64_t *index;
    int64_t size;
    struct eigen pairs;
};

static void solve_component(void *item)
{
    struct block *b = item;
    mat whole = b->problem.a, columns = mat_gather(whole, b->index, b->size);
    mat square = mat_gather(adjoint(columns), b->index, b->size);
    mat_replace(&b->problem.a, mat_new_hermitian(mat_run(whole), mat_type(whole), b->size));
    mat_add(1, square, 0, b->problem.a);
    mat_free(columns);
    mat_free(square);
    b->pairs = b->solve(b->problem);
}

/* Lists the indices component by component, the small components first. */
static int64_t *order_by_component(struct run *run, const int64_t *label, int64_t *sizes, int64_t n)
{
    double *keys = run_alloc(run, n, sizeof *keys);
    int64_t *order = run_alloc(run, n, sizeof *order);
    for (int64_t i = 0; i < n; i++)
        sizes[label[i]]++;
    for (int64_t i = 0; i < n; i++)
        keys[i] = (double)(sizes[label[i]] * n + label[i]);
    order_by(keys, 1, n, order);
    run_free(keys);
    return order;
}

/* A block's own pairs below `first` or from `end` on cannot be in the slice, whatever the rest
 * hold. */
static struct problem problem_for(const struct problem *p, int64_t size)
{
    struct problem part = *p;
    part.a = mat_retain(p->a);
    part.values_only = false;
    part.want.first = most(0, p->want.first - (p->a.rows - size));
    part.want.end = least(size, p->want.end);
    return part;
}

static struct eigen assemble(struct block *blocks, int64_t count, const int64_t *order, int64_t n)
{
    mat first = blocks[0].pairs.vectors;
    struct run *run = mat_run(first);
    int64_t pairs = 0, row = 0, column = 0;
    for (int64_t k = 0; k < count; k++)
        pairs += blocks[k].pairs.count;
    struct eigen all = eigen_new(run, mat_type(first), n, pairs);
    for (struct block *b = blocks; b < blocks + count; b++) {
        memcpy(all.values + column, b->pairs.values, (size_t)b->pairs.count * sizeof(double));
        mat_add(1, b->pairs.vectors, 0,
                mat_block(all.vectors, row, column, b->size, b->pairs.count));
        row += b->size;
        column += b->pairs.count;
        eigen_free(&b->pairs);
    }
    int64_t *place = run_alloc(run, n, sizeof *place);
    for (int64_t i = 0; i < n; i++)
        place[order[i]] = i;
    mat_replace(&all.vectors, mat_gather(adjoint(all.vectors), place, n));
    mat_replace(&all.vectors, mat_copy(adjoint(all.vectors)));
    run_free(place);
    return all;
}

static struct eigen solve_apart(struct problem p, const int64_t *label, solver *solve)
{
    struct run *run = mat_run(p.a);
    int64_t n = p.a.rows, count = 0, bundle = least(BUNDLE, run_settings(run)->leaf);
    int64_t *sizes = run_alloc(run, n, sizeof *sizes);
    int64_t *order = order_by_component(run, label, sizes, n);
    struct block *blocks = run_alloc(run, n, sizeof *blocks);
    struct slice want = p.want;
    for (int64_t start = 0, size; start < n; start += size) {
        size = sizes[label[order[start]]];
        while (start + size < n && size + sizes[label[order[start + size]]] <= bundle)
            size += sizes[label[order[start + size]]];
        blocks[count] = (struct block){problem_for(&p, size), solve, order + start, .size = size};
        want.first -= blocks[count].problem.want.first;
        want.end -= blocks[count++].problem.want.first;
    }
    mat_free(p.a);
    run_each(run, solve_component, blocks, sizeof *blocks, count);
    run_stage(run, STAGE_MERGE);
    struct eigen all = assemble(blocks, count, order, n);
    eigen_select(&all, want);
    run_free(blocks);
    run_free(order);
    run_free(sizes);
    return all;
}

struct eigen solve_by_blocks(struct problem p, double threshold, solver *solve)
{
    int64_t n = p.a.rows;
    if (n <= 2)
        return solve(p);
    run_stage(mat_run(p.a), STAGE_COMPONENTS);
    int64_t *label = mat_components(p.a, threshold, &p.width);
    bool connected = true;
    for (int64_t i = 0; i < n; i++)
        connected &= label[i] == 0;
    struct eigen e = connected ? solve(p) : solve_apart(p, label, solve);
    run_free(label);
    return e;
}

/* All entries below the threshold together are negligible. */
struct eigen solve_components(struct problem p)
{
    return solve_by_blocks(p, negligible_share(&p) * p.norm / (double)p.a.rows, p.solve);
}

/* The squares of tiny entries vanish, so those are raised before they are measured. */
struct eigen solve_on_own_scale(struct problem p)
{
    enum { STEP = 400 };
    int exponent = 0;
    double size = mat_frobenius(p.a);
    for (; size < ldexp(1, -STEP) && exponent > -2 * STEP; size = mat_frobenius(p.a)) {
        mat_fill(p.a, 0, ldexp(1, STEP));
        exponent -= STEP;
    }
    int rest = size > 0 ? ilogb(size) : 0;
    mat_fill(p.a, 0, ldexp(1, -rest));
    p.norm = 1 / sqrt((double)p.a.rows);
    struct eigen e = solve_components(p);
    for (int64_t k = 0; k < e.count; k++)
        e.values[k] = ldexp(e.values[k], exponent + rest);
    return e;
}
