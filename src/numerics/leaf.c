#include "numerics/leaf.h"

#include "numerics/certificate.h"

/* Vectors vouch for their values, but only all of them together for which are the wanted ones. */
static void require_count(const struct problem *p, const struct eigen *all)
{
    double norm = fmax(p->norm, fmax(-all->values[0], all->values[all->count - 1]));
    double delta = fmax(p->delta, resolution_for(mat_type(p->a), p->a.rows, 8));
    enum stage before = run_stage(mat_run(p->a), STAGE_CERTIFICATE);
    struct certificate c = certify_pairs(p->a, (mat){0}, all, norm, delta, true);
    if (!c.met)
        run_fail(mat_run(p->a), QEIG_ERROR_ACCURACY,
                 "the pairs that count the eigenvalues are off by %.1e",
                 fmax(c.residual, c.orthogonality));
    run_stage(mat_run(p->a), before);
}

struct eigen solve_leaf(const struct problem *p)
{
    mat values;
    run_stage(mat_run(p->a), STAGE_LEAVES);
    struct eigen e = {.count = p->a.rows,
                      .vectors = mat_small_eigenvectors(p->a, p->cautious, &values)};
    e.values = mat_take(values);
    if (p->want.kind != WHOLE)
        require_count(p, &e);
    mat_free(p->a);
    eigen_select(&e, p->want);
    return e;
}
