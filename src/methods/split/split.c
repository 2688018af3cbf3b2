#include "methods/split/split.h"

#include <math.h>
#include <string.h>

#include "methods/split/basis.h"
#include "methods/split/peel.h"
#include "methods/split/seam.h"
#include "numerics/deflate.h"
#include "numerics/leaf.h"
#include "numerics/refine.h"
#include "numerics/survey.h"

enum { MAX_PLANS = 8 };

/* No peel beats a cut this cheap, unless it leaves a flat block. */
static const double ORDINARY_COST = 12.5;

static struct eigen solve_centred(struct problem p, const struct density *d);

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
static int add_child(const struct problem *p, const struct cut *cut, struct band band, double side,
                     struct child *c)
{
    int64_t offset = side < 0 ? 0 : cut->rank, size = side < 0 ? cut->rank : p->a.rows - cut->rank;
    struct slice want = p->want;
    want.first = most(0, want.first - offset);
    want.end = least(size, want.end - offset);
    bool beside = side < 0 ? band.seam_high <= want.low : band.seam_low > want.high;
    if ((want.kind == BY_INDEX && want.first >= want.end) || (want.kind == BY_VALUE && beside))
        return 0;
    if (want.kind == BY_INDEX && want.end - want.first == size)
        want.kind = WHOLE;
    *c = (struct child){{mat_retain(p->a), p->delta, p->norm, want, p->mixed, .solve = p->solve},
                        mat_retain(cut->sign),
                        .side = side,
                        .size = size};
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

static struct eigen divide(const struct problem *p, const struct cut *cut, struct band band)
{
    struct run *run = mat_run(p->a);
    qeig_type type = mat_type(p->a);
    struct child children[2];
    int count = add_child(p, cut, band, -1, children);
    count += add_child(p, cut, band, 1, children + count);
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

static bool try_cut(const struct problem *p, struct cut_plan plan, struct eigen *e)
{
    struct cut cut;
    if (!cut_spectrum(p, &plan, false, &cut))
        return false;
    if (cut.rank <= 0 || cut.rank >= p->a.rows) {
        mat_free(cut.sign);
        return false;
    }
    *e = divide(p, &cut, plan.chain.band);
    return true;
}

static bool has_cluster(const struct density *d)
{
    for (int k = 0; k < d->count; k++)
        if (d->cells[k].share > HEAVY_SHARE)
            return true;
    return false;
}

static bool try_outliers(const struct problem *p, const struct density *d, double to_beat,
                         struct eigen *e)
{
    struct peel_plan plan;
    struct eigen found;
    if ((to_beat <= ORDINARY_COST && !has_cluster(d)) || !plan_outliers(p, d, to_beat, &plan) ||
        !peel_outliers(p, &plan, &found))
        return false;
    struct problem rest = *p;
    rest.values_only = false;
    struct reflector *reflectors = deflate_pairs(&rest.a, found.vectors);
    struct eigen others = split_solve(rest);
    run_stage(mat_run(found.vectors), STAGE_MERGE);
    *e = inflate_pairs(reflectors, found, others);
    return true;
}

static bool try_edge(const struct problem *p, const struct density *d, double to_beat,
                     struct eigen *e)
{
    struct peel_plan plan;
    double from = 0, to = 0;
    wanted_shares(p, d, &from, &to);
    if (!plan_edge(p, d, to_beat, &plan) || !peel_edge(p, &plan, to <= 1 - from, e))
        return false;
    mat_free(p->a);
    return true;
}

static bool try_single_precision(struct problem *p, const struct density *d, struct eigen *e)
{
    if (!refinement_pays(p, d))
        return false;
    struct problem rough = {mat_convert(p->a, as_single(mat_type(p->a))), SINGLE_DELTA,
                            .norm = fmax(-d->inner_low, d->inner_high), .solve = p->solve};
    *e = solve_centred(rough, d);
    eigen_convert(e, mat_type(p->a));
    p->mixed = refine(p, e);
    if (p->mixed)
        mat_free(p->a);
    else
        eigen_free(e);
    return p->mixed;
}

static bool try_slice(const struct problem *p, const struct density *d, struct cut_plan plan,
                      struct eigen *e)
{
    if (try_edge(p, d, plan.cost, e))
        return true;
    if (!whole_is_cheaper(p, d, plan.cost))
        return try_cut(p, plan, e);
    struct problem whole = *p;
    whole.want.kind = WHOLE;
    *e = solve_centred(whole, d);
    eigen_select(e, p->want);
    return true;
}

/* One plan for a centred block. On success p->a has been freed. */
static bool try_plan(struct problem *p, const struct density *d, struct eigen *e)
{
    if (p->want.kind == BY_VALUE && (p->want.low >= d->high || p->want.high < d->low)) {
        *e = solve_nothing(p);
        return true;
    }
    if (is_flat(p, d)) {
        *e = solve_flat(p);
        return true;
    }
    struct cut_plan plan = plan_split(p, d);
    if (p->want.kind != WHOLE)
        return try_slice(p, d, plan, e);
    return try_outliers(p, d, plan.cost, e) || try_single_precision(p, d, e) || try_cut(p, plan, e);
}

/* Plans again, from a fresh probe, while plans fail. `d` is the first density. */
static struct eigen solve_centred(struct problem p, const struct density *d)
{
    struct run *run = mat_run(p.a);
    struct eigen e;
    struct density *fresh = NULL;
    for (int plans = 1; !try_plan(&p, fresh ? fresh : d, &e); plans++) {
        if (plans == MAX_PLANS)
            run_fail(run, QEIG_ERROR_ACCURACY, "no cut of the spectrum was accepted");
        run_tally(run)->replans++;
        run_free(fresh);
        fresh = density_estimate(p.a, allowed_residual(&p), true);
    }
    run_free(fresh);
    eigen_select(&e, (struct slice){0});
    return e;
}

/* The whole spectrum is cheaper than most of it, since only the whole is peeled or refined. */
static bool wants_most(const struct problem *p, const struct density *d)
{
    double from = 0, to = 0;
    wanted_shares(p, d, &from, &to);
    return to - from > 0.8;
}

static struct eigen solve_block(struct problem p)
{
    struct slice want = p.want;
    double centre = centre_problem(&p);
    struct density *d = survey(&p, centre);
    if (wants_most(&p, d))
        p.want.kind = WHOLE;
    struct eigen e = solve_centred(p, d);
    run_free(d);
    eigen_shift(&e, centre);
    if (p.want.kind != want.kind)
        eigen_select(&e, want);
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
