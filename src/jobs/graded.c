#include "jobs/graded.h"

#include "numerics/components.h"

bool graded_needs_levels(const struct run *run, const struct job *job, const struct eigen *e,
                         double norm)
{
    double enough = share_with_digits(run_settings(run)->digits) * norm;
    bool lacking =
        job->want.kind == BY_VALUE && fmin(fabs(job->want.low), fabs(job->want.high)) < enough;
    for (int64_t k = 0; k < e->count; k++)
        lacking |= fabs(e->values[k]) < enough;
    return lacking;
}

static double raised(const struct job *job, double edge)
{
    double size = fmax(fabs(edge), job->levels.finest);
    double raise = resolution_for(QEIG_DOUBLE, job->a.m.rows, size);
    return isinf(edge) ? edge : edge + fmin(raise, (job->want.high - job->want.low) / 4);
}

struct slice graded_slice(const struct run *run, const struct job *job)
{
    struct slice want = job->want;
    if (want.kind == BY_VALUE && !run_settings(run)->sharp_edges) {
        want.low = raised(job, want.low);
        want.high = raised(job, want.high);
    }
    return want;
}

static struct eigen solve_with_levels(struct problem p)
{
    mat a = mat_copy(p.a);
    struct eigen e = solve_on_own_scale(p);
    mat_replace(&e.vectors, mat_for_products(e.vectors));
    struct levels found = resolve_levels(&p, a, true, &e), *all = p.levels;
    all->count = most(all->count, found.count);
    if (found.finest > 0 && (all->finest == 0 || found.finest < all->finest))
        all->finest = found.finest;
    mat_free(a);
    return e;
}

/* Only exact zeros may part the blocks, since each has a scale of its own. */
struct eigen graded_solve(struct job *job, struct problem p)
{
    struct run *run = mat_run(p.a);
    p.levels = &job->levels;
    struct eigen e = solve_by_blocks(p, 0, solve_with_levels);
    eigen_select(&e, graded_slice(run, job));
    return e;
}

/* The levels need vectors that make A itself diagonal. For type 2 those are B X = L Y. */
void graded_resolve(struct job *job, const struct pencil *pencil, const struct problem *p,
                    struct eigen *e)
{
    struct run *run = mat_run(e->vectors);
    struct pencil diagonalising = *pencil;
    diagonalising.type = pencil->type == 1 ? 1 : 3;
    e->vectors = pencil_vectors(&diagonalising, e->vectors);
    mat_replace(&e->vectors, mat_for_products(e->vectors));
    mat a = mat_import(run, &job->a, mat_type(e->vectors));
    job->levels = resolve_levels(p, a, !job->overlap.present, e);
    mat_free(a);
    eigen_select(e, graded_slice(run, job));
    if (pencil->type == 2) {
        mat_replace(&e->vectors, mat_product(adjoint(pencil->m), e->vectors));
        e->vectors = pencil_vectors(pencil, e->vectors);
    }
}
