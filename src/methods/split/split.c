/* Spectral divide and conquer: Bai, Demmel and Gu, Numer. Math. 76 (1997). */
#include "methods/split/split.h"

#include <math.h>
#include <string.h>

#include "methods/split/basis.h"
#include "methods/split/seam.h"
#include "numerics/leaf.h"
#include "numerics/norm.h"
#include "numerics/survey.h"

enum { MAX_PLANS = 8 };

static struct eigen solve_flat(const struct problem *p)
{
    struct eigen e = eigen_new(mat_run(p->a), mat_type(p->a), p->a.rows, p->a.rows);
    mat_shift(e.vectors, 1);
    mat_free(p->a);
    eigen_select(&e, p->want);
    return e;
}

static struct eigen solve_nothing(const struct problem *p)
{
    struct eigen e = eigen_new(mat_run(p->a), mat_type(p->a), p->a.rows, 0);
    mat_free(p->a);
    return e;
}

struct child {
    struct problem problem; /* holds the parent's matrix until it is projected */
    mat sign, basis;
    double side;
    int64_t size;
    struct eigen pairs;
};

static void solve_child(void *item)
{
    struct child *c = item;
    c->basis = projector_basis(c->sign, c->side, c->size);
    mat_free(c->sign);
    mat_replace(&c->problem.a, restrict_to(c->problem.a, c->basis));
    c->pairs = split_solve(c->problem);
}

/* Adds the lower or the upper child, unless it holds nothing that is wanted. */
static int add_child(const struct problem *p, const struct cut *cut, struct bounds bounds,
                     double side, struct child *c)
{
    int64_t offset = side < 0 ? 0 : cut->rank, size = side < 0 ? cut->rank : p->a.rows - cut->rank;
    struct slice want = p->want;
    want.first = most(0, want.first - offset);
    want.end = least(size, want.end - offset);
    bool beside = side < 0 ? bounds.seam_high <= want.low : bounds.seam_low > want.high;
    if ((want.kind == BY_INDEX && want.first >= want.end) || (want.kind == BY_VALUE && beside))
        return 0;
    if (want.kind == BY_INDEX && want.end - want.first == size)
        want.kind = WHOLE;
    *c = (struct child){.problem = subproblem(p, mat_retain(p->a), p->delta),
                        .sign = mat_retain(cut->sign),
                        .side = side,
                        .size = size};
    c->problem.want = want;
    return 1;
}

/* V = [Q1 V1, Q2 V2]; or, for values alone, [Q1 Q2] times a block diagonal factor. */
static struct eigen merge(struct child *children, int count, struct eigen all, bool lazily)
{
    int64_t column = 0, row = 0;
    for (struct child *c = children; c < children + count; c++) {
        memcpy(all.values + column, c->pairs.values, (size_t)c->pairs.count * sizeof(double));
        if (lazily) {
            mat_add(1, c->basis, 0, mat_columns(all.vectors, row, c->size));
            mat_add(1, c->pairs.vectors, 0,
                    mat_block(all.factor, row, column, c->size, c->pairs.count));
        } else {
            mat_multiply(1, c->basis, c->pairs.vectors, 0,
                         mat_columns(all.vectors, column, c->pairs.count));
        }
        row += c->size;
        column += c->pairs.count;
        mat_free(c->basis);
        eigen_free(&c->pairs);
    }
    return all;
}

static struct eigen divide(const struct problem *p, const struct cut *cut, struct bounds bounds)
{
    struct run *run = mat_run(p->a);
    qeig_type type = mat_type(p->a);
    struct child children[2];
    int count = add_child(p, cut, bounds, -1, children);
    count += add_child(p, cut, bounds, 1, children + count);
    mat_free(cut->sign);
    mat_free(p->a);
    run_each(run, solve_child, children, sizeof *children, count);

    int64_t pairs = 0, size = 0;
    for (int k = 0; k < count; k++) {
        pairs += children[k].pairs.count;
        size += children[k].size;
    }
    run_stage(run, STAGE_MERGE);
    struct eigen all = eigen_new(run, type, p->a.rows, pairs);
    if (p->values_only) {
        mat_replace(&all.vectors, mat_new(run, type, p->a.rows, size));
        all.factor = mat_new(run, type, size, pairs);
    }
    return merge(children, count, all, p->values_only);
}

/* Many squarings about a narrow seam can mix distant vectors. What Y A - A Y holds would be lost.
 */
static bool commutes(const struct problem *p, mat y)
{
    struct expression commutator = {{{1, .factors = {y, p->a}}, {-1, .factors = {p->a, y}}}};
    run_stage(mat_run(y), STAGE_ACCEPTANCE);
    return norm_against(as_map(&commutator), INFINITY, 2).value <= 2 * allowed_residual(p);
}

static bool try_cut(const struct problem *p, struct cut_plan plan, struct eigen *e)
{
    struct cut cut;
    if (!cut_spectrum(p, &plan, &cut))
        return false;
    if (cut.rank <= 0 || cut.rank >= p->a.rows || (plan.is_bold && !commutes(p, cut.sign))) {
        mat_free(cut.sign);
        return false;
    }
    *e = divide(p, &cut, plan.chain.bounds);
    return true;
}

/* One plan for a centred block. On success p->a has been freed. */
static bool try_plan(struct problem *p, const struct density *d, bool blind, struct eigen *e)
{
    if (p->want.kind == BY_VALUE && (p->want.low >= d->high || p->want.high < d->low)) {
        *e = solve_nothing(p);
        return true;
    }
    if (is_flat(p, d)) {
        *e = solve_flat(p);
        return true;
    }
    return try_cut(p, blind ? plan_blindly(p, d) : plan_split(p, d), e);
}

/* Plans again, from a fresh probe, while plans fail; every other time with a wide seam. */
static struct eigen solve_block(struct problem p)
{
    struct run *run = mat_run(p.a);
    struct eigen e;
    double centre = centre_problem(&p);
    struct density *d = survey(&p, centre);
    for (int plans = 1; !try_plan(&p, d, plans % 2 == 0, &e); plans++) {
        if (plans == MAX_PLANS)
            run_fail(run, QEIG_ERROR_ACCURACY, "no cut of the spectrum was accepted");
        run_tally(run)->replans++;
        run_free(d);
        d = density_estimate(p.a, allowed_residual(&p), true);
    }
    run_free(d);
    eigen_select(&e, (struct slice){0});
    eigen_shift(&e, centre);
    return e;
}

struct eigen split_solve(struct problem p)
{
    struct run *run = mat_run(p.a);
    enum stage before = run_stage(run, STAGE_DENSITY);
    struct eigen e;
    p.solve = split_solve;
    if (p.a.rows == 0)
        e = solve_nothing(&p);
    else
        e = p.a.rows <= run_settings(run)->leaf ? solve_leaf(&p) : solve_block(p);
    run_stage(run, before);
    return e;
}
