#include "methods/band/band.h"

#include <math.h>

#include "methods/band/form.h"
#include "methods/band/reduce.h"
#include "methods/band/values.h"
#include "methods/band/vectors.h"
#include "numerics/certificate.h"

/* A's values in the slice, with their places among the band's. Raises p->norm to what they show. */
static struct eigen pick_values(struct problem *p, const struct band *b, const double *values,
                                int64_t *wanted)
{
    struct run *run = mat_run(b->entries);
    double *all = run_alloc(run, b->n, sizeof *all);
    for (int64_t k = 0; k < b->n; k++) {
        all[k] = b->centre + values[k] / b->scale;
        p->norm = fmax(p->norm, fabs(all[k]));
    }
    struct eigen e = {slice_select(p->want, all, b->n, wanted),
                      .values = run_alloc(run, b->n, sizeof *all)};
    for (int64_t k = 0; k < e.count; k++)
        e.values[k] = all[wanted[k]];
    run_free(all);
    return e;
}

/* Vectors vouch for their values, but not for being the wanted ones. */
static void require_count(const struct problem *p, mat a, const struct form *form)
{
    struct certificate c = certify_form(a, (mat){0}, (mat){0}, form, p->norm, p->delta, false);
    if (!c.met)
        run_fail(mat_run(a), QEIG_ERROR_ACCURACY,
                 "the tridiagonal matrix that counts the eigenvalues is off by %.1e",
                 fmax(c.residual, c.orthogonality));
}

static struct eigen solve_on_band(struct problem p)
{
    struct run *run = mat_run(p.a);
    qeig_type type = mat_type(p.a);
    bool counted = p.values_only || p.want.kind != WHOLE;
    mat a = counted && !p.values_only ? mat_retain(p.a) : (mat){0};
    int64_t *wanted = run_alloc(run, p.a.rows, sizeof *wanted);

    struct basis q;
    struct band b = reduce_to_band(&p, &q);
    struct chase chase = chase_band(&b, counted);
    double *values = bisect_pieces(&b, chase.tridiagonal);
    struct eigen e = pick_values(&p, &b, values, wanted);
    if (!p.values_only) {
        run_trim(run);
        e.vectors = band_vectors(&p, &b, values, wanted, e.count, type);
        run_stage(run, STAGE_BACK);
        basis_apply(&q, false, e.vectors);
    }

    if (counted) {
        run_stage(run, STAGE_CERTIFICATE);
        confirm_ranks(&b, chase.tridiagonal, values,
                      fmax(p.delta * p.norm * b.scale / 20, 64 * DBL_EPSILON));
        e.form = form_of(&b, q, chase);
    } else {
        basis_free(&q);
        chase_free(&chase);
    }
    if (mat_exists(a)) {
        require_count(&p, a, e.form);
        e.form->free(e.form);
        e.form = NULL;
    }
    mat_free(a);
    band_free(&b);
    run_free(values);
    run_free(wanted);
    return e;
}

struct eigen band_solve(struct problem p)
{
    struct run *run = mat_run(p.a);
    enum stage before = run_stage(run, STAGE_REDUCE);
    struct eigen e = p.a.rows <= run_settings(run)->leaf ? solve_leaf(&p) : solve_on_band(p);
    run_stage(run, before);
    return e;
}
