/* The spectral projector: one cut, aimed at the level or the count, with no eigenvectors.
 * Only a leaf, or a spectrum that defeats aimed cuts, goes through its eigenvectors. */
#include <math.h>

#include "methods/split/basis.h"
#include "methods/split/seam.h"
#include "methods/split/split.h"
#include "numerics/survey.h"

static struct projector all_or_nothing(const struct problem *p, bool all)
{
    mat m = mat_new_hermitian(mat_run(p->a), mat_type(p->a), p->a.rows);
    mat_shift(m, all);
    mat_free(p->a);
    return (struct projector){m, all ? p->a.rows : 0, INFINITY, p->norm};
}

/* The cut missed, so the child that holds the edge is cut again: P += Q P_child Q^H. */
static void project_child(const struct problem *p, const struct cut *cut, double side,
                          int cuts_left, struct projector *result)
{
    struct problem child = *p;
    mat q = projector_basis(cut->sign, side, side < 0 ? cut->rank : p->a.rows - cut->rank);
    child.a = restrict_to(p->a, q);
    child.want.end -= side < 0 ? 0 : cut->rank;
    struct projector inner = split_projector(child, cuts_left);
    run_stage(mat_run(q), STAGE_MERGE);
    mat_replace(&inner.p, mat_product(q, inner.p));
    mat_multiply(1, inner.p, adjoint(q), side < 0 ? 0 : 1, result->p);
    result->rank = inner.rank + (side < 0 ? 0 : cut->rank);
    result->gap = inner.gap;
    mat_free(inner.p);
    mat_free(q);
}

/* Which child holds the edge: -1, +1, or 0 if that is not known. */
static double side_of_edge(const struct problem *p, const struct cut_plan *plan,
                           const struct cut *cut)
{
    if (cut->rank <= 0 || cut->rank >= p->a.rows)
        return 0;
    if (p->want.kind == BY_INDEX)
        return p->want.end < cut->rank ? -1 : 1;
    if (p->want.high <= plan->chain.band.seam_low || p->want.high >= plan->chain.band.seam_high)
        return p->want.high <= plan->chain.band.seam_low ? -1 : 1;
    return cut->aimed ? copysign(1, chain_at(&plan->chain, p->want.high)) : 0;
}

static bool try_cut(const struct problem *p, const struct cut_plan *plan, int cuts_left,
                    struct projector *result)
{
    struct cut cut;
    if (!cut_spectrum(p, plan, true, &cut))
        return false;
    bool done = cut.on_target || (p->want.kind == BY_INDEX && cut.rank == p->want.end);
    double side = done ? 0 : side_of_edge(p, plan, &cut);
    if (done || side != 0) {
        *result = (struct projector){mat_new_hermitian(mat_run(p->a), mat_type(p->a), p->a.rows),
                                     cut.rank, cut.gap, p->norm};
        mat_add(-0.5, cut.sign, 0, result->p);
        mat_shift(result->p, 0.5);
        if (!done)
            project_child(p, &cut, side, cuts_left - 1, result);
        mat_free(p->a);
    }
    mat_free(cut.sign);
    return done || side != 0;
}

static bool try_plan(const struct problem *p, const struct density *d, int cuts_left,
                     struct projector *result)
{
    bool by_value = p->want.kind == BY_VALUE, flat = is_flat(p, d);
    if (flat || (by_value && (p->want.high < d->low || p->want.high >= d->high))) {
        *result = all_or_nothing(p, by_value && p->want.high >= 0);
        result->gap = by_value ? INFINITY : 0;
        return true;
    }
    struct cut_plan plan = plan_projector(p, d);
    return !whole_is_cheaper(p, d, plan.cost) && try_cut(p, &plan, cuts_left, result);
}

struct projector split_projector(struct problem p, int cuts_left)
{
    struct run *run = mat_run(p.a);
    if (p.want.kind == BY_INDEX && (p.want.end == 0 || p.want.end == p.a.rows))
        return all_or_nothing(&p, p.want.end > 0);
    if (p.a.rows <= run_settings(run)->leaf || cuts_left == 0)
        return projector_from_pairs(p);
    double centre = centre_problem(&p);
    struct density *d = survey(&p, centre);
    struct projector result;
    bool done = try_plan(&p, d, cuts_left, &result);
    run_free(d);
    return done ? result : projector_from_pairs(p);
}
