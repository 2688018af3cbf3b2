#include "numerics/certificate.h"

#include <math.h>

struct measurement {
    struct linear_map map;
    double limit;
    bool final;
    struct estimate estimate;
};

static void measure(void *item)
{
    struct measurement *m = item;
    m->estimate = (m->final ? norm_certified : norm_against)(m->map, m->limit, CERTIFICATE_STEPS);
}

struct certificate certify(struct linear_map residual, double scale, struct linear_map defect,
                           double delta, bool final)
{
    struct measurement both[] = {{residual, delta * scale, .final = final},
                                 {defect, delta, .final = final}};
    run_fresh_randomness(residual.run);
    run_each(residual.run, measure, both, sizeof *both, 2);
    double error = both[0].estimate.value;
    return (struct certificate){error == 0 ? 0 : error / scale, both[1].estimate.value,
                                both[0].estimate.within && both[1].estimate.within};
}

struct certificate certify_pairs(mat a, mat b, const struct eigen *e, double scale, double delta,
                                 bool final)
{
    mat v = e->vectors, f = e->factor;
    mat values = mat_from_numbers(mat_run(a), e->values, 1, e->count);
    mat lambda = mat_from_diagonal(values, mat_type(a));
    struct expression residual = {{{1, {a, v, f}}, {-1, {b, v, f, lambda}}}};
    struct expression defect = {{{1, {adjoint(f), adjoint(v), b, v, f}}, {.coefficient = -1}}};
    struct certificate certificate =
        certify(as_map(&residual), scale, as_map(&defect), delta, final);
    mat_free(lambda);
    mat_free(values);
    return certificate;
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
