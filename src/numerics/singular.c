/* The SVD, level by level.
 *
 * The eigenvectors V of W^H W make the columns of W V orthogonal to within eta |W|^2. For columns
 * longer than about eta |W|^2 / (delta |A|) that is enough: normalised, they are columns of U.
 * The shorter ones form the next level's W, whose smaller norm resolves them in turn.
 */
#include "numerics/singular.h"

#include <math.h>

#include "base/order.h"
#include "numerics/components.h"
#include "numerics/orthonormal.h"

struct svd {
    mat u, v; /* from column `done` on, `u` holds W = A V */
    double *values;
    int64_t done;
    double delta, eta;
    double margin; /* on the lengths that a level counts as resolved */
    const struct problem *p;
};

static void turn(mat x, mat rotation)
{
    mat turned = mat_product(x, rotation);
    mat_add(1, turned, 0, x);
    mat_free(turned);
}

/* Rotates the open columns of U and V so that W's are orthogonal, longest first. */
static void orthogonalise_level(struct svd *s)
{
    int64_t open = s->v.cols - s->done;
    mat w = mat_columns(s->u, s->done, open), v = mat_columns(s->v, s->done, open);
    run_stage(mat_run(w), STAGE_PROJECTION);
    mat gram = mat_hermitian_product(-1, adjoint(w), w);
    double norm = -mat_trace(gram) / (double)open;
    struct problem level = subproblem(s->p, gram, s->eta);
    level.norm = norm;
    level.cautious = s->p->cautious;
    struct eigen e = solve_components(level);
    run_stage(mat_run(w), STAGE_MERGE);
    if (s->done == 0) { /* V starts as the identity */
        mat_replace(&s->u, w = mat_product(w, e.vectors));
        mat_replace(&s->v, mat_retain(e.vectors));
    } else {
        turn(w, e.vectors);
        turn(v, e.vectors);
    }
    eigen_free(&e);
    double *squares = mat_take(mat_dots(w, w));
    for (int64_t k = 0; k < open; k++)
        s->values[s->done + k] = sqrt(squares[k]);
    run_free(squares);
}

/* How many of the open columns this level has resolved. All, once the rest are negligible. */
static int64_t count_resolved(const struct svd *s)
{
    const double *values = s->values + s->done;
    double allowed = s->delta * s->values[0] / 4, top = values[0];
    int64_t open = s->v.cols - s->done, count = 1;
    if (top <= allowed / 4)
        return open;
    double shortest =
        fmin(top / 2, top * fmax(s->margin * s->eta * top / allowed, 100 * sqrt(s->eta)));
    while (count < open && values[count] >= shortest)
        count++;
    return count;
}

static void decompose(struct svd *s)
{
    while (s->done < s->v.cols) {
        orthogonalise_level(s);
        int64_t count = count_resolved(s), next = s->done + count;
        run_stage(mat_run(s->u), STAGE_BASES);
        mat place = mat_columns(s->u, s->done, count), fresh = mat_copy(place);
        orthonormalise_against(mat_columns(s->u, 0, s->done), fresh);
        mat_add(1, fresh, 0, place);
        project_out(fresh, mat_columns(s->u, next, s->u.cols - next));
        mat_free(fresh);
        s->done = next;
    }
}

/* Rounding can leave neighbours out of order. */
static void sort_descending(struct svd *s)
{
    int64_t n = s->v.cols, *order = run_alloc(mat_run(s->u), n, sizeof *order);
    order_by(s->values, -1, n, order);
    struct eigen left = {.count = n, .values = s->values, .vectors = s->u};
    eigen_pick(&left, order, n);
    s->values = left.values;
    s->u = left.vectors;
    mat_replace(&s->v, mat_picked(s->v, order, n));
    run_free(order);
}

struct singular svd_by_gram_matrices(struct problem p)
{
    struct run *run = mat_run(p.a);
    struct svd s = {.u = p.a,
                    .v = mat_new(run, mat_type(p.a), p.a.cols, p.a.cols),
                    .values = run_alloc(run, p.a.cols, sizeof(double)),
                    .delta = p.delta,
                    .eta = fmax(fmin(p.delta / 40, 1e-8), 100 * DBL_EPSILON),
                    .margin = p.cautious ? 4 : 1,
                    .p = &p};
    decompose(&s);
    sort_descending(&s);
    return (struct singular){.values = s.values, .u = s.u, .v = s.v};
}
