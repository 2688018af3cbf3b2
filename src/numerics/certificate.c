#include "numerics/certificate.h"

#include <math.h>

#include "numerics/orthonormal.h"

struct measurement {
    struct linear_map map;
    double limit;
    bool final;
    int steps;
    struct estimate estimate;
};

static void measure(void *item)
{
    struct measurement *m = item;
    m->estimate = (m->final ? norm_certified : norm_against)(m->map, m->limit, m->steps);
}

static struct certificate certify_in(int steps, struct linear_map residual, double scale,
                                     struct linear_map defect, double delta, bool final)
{
    struct measurement both[] = {{residual, delta * scale, final, .steps = steps},
                                 {defect, delta, final, .steps = steps}};
    run_fresh_randomness(residual.run);
    run_each(residual.run, measure, both, sizeof *both, 2);
    struct estimate error = both[0].estimate;
    return (struct certificate){.residual = error.value == 0 ? 0 : error.value / scale,
                                .orthogonality = both[1].estimate.value,
                                .met = error.within && both[1].estimate.within,
                                .residual_bound = error.bound == 0 ? 0 : error.bound / scale};
}

struct certificate certify(struct linear_map residual, double scale, struct linear_map defect,
                           double delta, bool final)
{
    return certify_in(CERTIFICATE_STEPS, residual, scale, defect, delta, final);
}

struct certificate certify_pairs(mat a, mat b, const struct eigen *e, double scale, double delta,
                                 bool final)
{
    mat v = e->vectors, f = e->factor, lambda = eigen_diagonal(e);
    struct expression residual = {{{1, .factors = {a, v, f}}, {-1, .factors = {b, v, f}, lambda}}};
    struct expression defect = {
        {{1, .factors = {adjoint(f), adjoint(v), b, v, f}}, {.coefficient = -1}}};
    struct certificate certificate =
        certify(as_map(&residual), scale, as_map(&defect), delta, final);
    mat_free(lambda);
    return certificate;
}

struct reduced {
    struct linear_map a;
    mat b, m;
    const struct similarity *similarity;
};

/* x = L x, or L^H x, in the type that L works in. */
static void apply_map(struct linear_map map, bool transposed, mat *x)
{
    qeig_type type = mat_type(*x);
    mat_replace(x, mat_as(*x, map.type));
    mat_replace(x, map.apply(map.self, *x, transposed));
    mat_replace(x, mat_as(*x, type));
}

static void apply_matrix(mat a, mat *x)
{
    if (mat_exists(a))
        mat_replace(x, mat_product(a, *x));
}

/* A M Q - B M Q T. Both terms go through Q side by side, since reading Q is what costs. */
static mat apply_similarity_residual(const void *self, mat x, bool transposed)
{
    const struct reduced *r = self;
    mat first = mat_retain(x), second = mat_retain(x);
    if (transposed) {
        apply_map(r->a, false, &first);
        apply_matrix(r->b, &second);
    } else {
        apply_map(r->similarity->t, false, &second);
    }
    mat both = join_columns(first, second);
    apply_matrix(transposed ? adjoint(r->m) : (mat){0}, &both);
    apply_map(r->similarity->q, transposed, &both);
    apply_matrix(transposed ? (mat){0} : r->m, &both);
    first = mat_copy(mat_columns(both, 0, x.cols));
    second = mat_copy(mat_columns(both, x.cols, x.cols));
    if (transposed) {
        apply_map(r->similarity->t, false, &second);
    } else {
        apply_map(r->a, false, &first);
        apply_matrix(r->b, &second);
    }
    mat_add(-1, second, 1, first);
    mat_free(second);
    mat_free(both);
    return first;
}

/* Q^H M^H B M Q - I */
static mat apply_similarity_defect(const void *self, mat x, bool transposed)
{
    (void)transposed;
    const struct reduced *r = self;
    mat y = mat_retain(x);
    apply_map(r->similarity->q, false, &y);
    apply_matrix(r->m, &y);
    apply_matrix(r->b, &y);
    apply_matrix(adjoint(r->m), &y);
    apply_map(r->similarity->q, true, &y);
    mat_add(-1, x, 1, y);
    return y;
}

/* Its steps are dear. Fewer blur the two figures, but never the verdict. */
static struct certificate certify_reduced(const struct reduced *r, double scale, double delta,
                                          bool final)
{
    int64_t cols = r->similarity->t.cols;
    return certify_in(
        CERTIFICATE_STEPS / 2,
        (struct linear_map){r->a.run, r->a.type, cols, apply_similarity_residual, r}, scale,
        (struct linear_map){r->a.run, r->a.type, cols, apply_similarity_defect, r}, delta, final);
}

struct certificate certify_similarity(mat a, mat b, mat m, const struct similarity *similarity,
                                      double scale, double delta, bool final)
{
    struct expression product = {{{1, .factors = {a}}}};
    return certify_reduced(&(struct reduced){as_map(&product), b, m, similarity}, scale, delta,
                           final);
}

struct certificate certify_similarity_of(struct linear_map a, const struct similarity *similarity,
                                         double scale, double delta)
{
    return certify_reduced(&(struct reduced){.a = a, .similarity = similarity}, scale, delta, true);
}

void inject_fault(mat result)
{
    struct run *run = mat_run(result);
    mat corner = mat_block(result, 0, 0, least(1, result.rows), least(1, result.cols));
    if (run_has_fault(run, FAULT_TILE))
        mat_fill(corner, 300 * run_settings(run)->delta, 1);
    if (run_has_fault(run, FAULT_NOT_FINITE))
        mat_fill(corner, NAN, 0);
}
