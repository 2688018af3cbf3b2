#include "numerics/survey.h"

#include <math.h>

bool is_flat(const struct problem *p, const struct density *d)
{
    return fmax(-d->low, d->high) <= allowed_residual(p) || fmax(-d->low, d->high) < 1e-300;
}

double centre_problem(struct problem *p)
{
    run_stage(mat_run(p->a), STAGE_DENSITY);
    double centre = centre_spectrum(p->a);
    p->want.low -= centre;
    p->want.high -= centre;
    return centre;
}

struct density *survey(struct problem *p, double centre)
{
    struct density *d = density_estimate(p->a, allowed_residual(p), p->want.kind != WHOLE);
    p->norm = fmax(p->norm, fmax(fabs(centre + d->inner_low), fabs(centre + d->inner_high)));
    if (run_has_fault(mat_run(p->a), FAULT_BOUND) && run_tally(mat_run(p->a))->replans == 0)
        d->high = density_quantile(d, 0.8);
    return d;
}
