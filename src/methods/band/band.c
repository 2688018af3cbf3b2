/* Filter trials, acceptance and a merge: Ben-Or and Eldar, arXiv:1505.08126. */
#include "methods/band/band.h"

#include <math.h>

#include "methods/band/band_input.h"
#include "methods/band/reduce.h"
#include "methods/band/shapes.h"
#include "methods/band/sharing.h"
#include "methods/band/similarity.h"
#include "methods/band/values.h"
#include "methods/band/vectors.h"
#include "numerics/certificate.h"
#include "numerics/leaf.h"

/* What steps 1 and 2 leave. */
struct spectrum {
    struct basis q;
    struct band band;
    struct chase chase;
    double *scaled, *values; /* the band's and A's, piece by piece */
    mat a;                   /* kept if a count is to be checked against it */
};

/* Raises p->norm to what the values show. */
static struct spectrum find_spectrum(struct problem *p)
{
    bool sliced = p->want.kind != WHOLE;
    struct spectrum s = {.a = sliced && !p->values_only ? mat_retain(p->a) : (mat){0}};
    s.q.type = mat_type(p->a);
    s.band = is_band_already(p) ? take_as_band(p) : reduce_to_band(p, &s.q);
    mat samples = p->values_only ? (mat){0} : begin_timing_sides(&s.band, &s.q);
    s.chase = chase_band(&s.band, sliced || p->values_only);
    s.scaled = bisect_pieces(&s.band, s.chase.tridiagonal);
    end_timing_sides(samples);
    s.values = run_alloc(mat_run(s.band.entries), s.band.n, sizeof *s.values);
    for (int64_t k = 0; k < s.band.n; k++) {
        s.values[k] = s.band.centre + s.scaled[k] / s.band.scale;
        p->norm = fmax(p->norm, fabs(s.values[k]));
    }
    return s;
}

/* Steps 3 to 7. */
static mat find_vectors(const struct problem *p, const struct spectrum *s, const int64_t *wanted,
                        int64_t count)
{
    struct run *run = mat_run(s->band.entries);
    mat z = band_vectors(p, &s->band, s->scaled, wanted, count, s->q.type);
    run_stage(run, STAGE_BACK);
    basis_apply(&s->q, false, z);
    if (!p->any_tiles)
        mat_replace(&z, mat_for_products(z));
    return z;
}

/* Vectors vouch for their values, but not for being the wanted ones. */
static void require_count(const struct problem *p, mat a, struct similarity *similarity)
{
    double delta = fmax(p->delta, resolution_for(mat_type(a), a.rows, 8));
    struct certificate c =
        certify_similarity(a, (mat){0}, (mat){0}, similarity, p->norm, delta, true);
    if (!c.met)
        run_fail(mat_run(a), QEIG_ERROR_ACCURACY,
                 "the tridiagonal matrix that counts the eigenvalues is off by %.1e",
                 fmax(c.residual, c.orthogonality));
    similarity->free(similarity);
}

/* Frees the spectrum. For values alone it returns the similarity that the job must certify. */
static struct similarity *conclude(const struct problem *p, struct spectrum *s)
{
    struct similarity *similarity = NULL;
    if (p->values_only || mat_exists(s->a)) {
        similarity = confirmed_similarity(p, &s->band, s->q, s->chase, s->scaled);
    } else {
        basis_free(&s->q);
        chase_free(&s->chase);
    }
    if (similarity && mat_exists(s->a))
        require_count(p, s->a, similarity);
    mat_free(s->a);
    band_free(&s->band);
    run_free(s->scaled);
    run_free(s->values);
    return p->values_only ? similarity : NULL;
}

static struct eigen solve_on_band(struct problem p)
{
    int64_t *wanted = run_alloc(mat_run(p.a), p.a.rows, sizeof *wanted);
    struct spectrum s = find_spectrum(&p);
    struct eigen e = {.count = slice_select(p.want, s.values, s.band.n, wanted)};
    e.values = run_alloc(mat_run(s.band.entries), e.count, sizeof *e.values);
    for (int64_t k = 0; k < e.count; k++)
        e.values[k] = s.values[wanted[k]];
    if (!p.values_only)
        e.vectors = find_vectors(&p, &s, wanted, e.count);
    e.similarity = conclude(&p, &s);
    run_free(wanted);
    return e;
}

/* P = V V^H, or I - V V^H for the vectors of the upper side if they are fewer. */
struct projector band_projector(struct problem p)
{
    struct run *run = mat_run(p.a);
    int64_t n = p.a.rows;
    if (n <= run_settings(run)->leaf)
        return projector_from_pairs(p);
    int64_t *order = run_alloc(run, n, sizeof *order);
    struct spectrum s = find_spectrum(&p);
    struct projector result = {
        .rank = slice_select(p.want, s.values, n, order), .gap = INFINITY, .norm = p.norm};
    slice_select((struct slice){0}, s.values, n, order);
    if (result.rank > 0 && result.rank < n)
        result.gap = s.values[order[result.rank]] - s.values[order[result.rank - 1]];
    bool upper = 2 * result.rank > n;
    mat v = find_vectors(&p, &s, order + (upper ? result.rank : 0),
                         upper ? n - result.rank : result.rank);
    run_stage(run, STAGE_FUNCTION);
    result.p = mat_hermitian_product(upper ? -1 : 1, v, adjoint(v));
    mat_shift(result.p, upper);
    mat_free(v);
    conclude(&p, &s);
    run_free(order);
    return result;
}

struct eigen band_solve(struct problem p)
{
    struct run *run = mat_run(p.a);
    enum stage before = run_stage(run, STAGE_REDUCE);
    struct eigen e = p.a.rows <= run_settings(run)->leaf ? solve_leaf(&p) : solve_on_band(p);
    run_stage(run, before);
    return e;
}

/* Reflectors, trials and stripes are all whole columns. */
double band_bytes_in_task(const struct settings *settings, qeig_type type, int64_t n)
{
    struct shapes shapes = shapes_for(settings, type, n);
    int64_t trials = least(n, trials_in_task(settings, type, n, shapes.width));
    int64_t columns = least(n, widest_stripe(settings, n)) + most(shapes.reflectors, trials);
    return (double)n * (double)(most(columns, 2 * trials) + shapes.width + 1) *
           (double)scalar_size(as_double(type));
}
