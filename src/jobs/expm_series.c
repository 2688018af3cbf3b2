/* exp(i T A) from Taylor terms and squarings, checked against a Chebyshev series on a few vectors.
 */
#include <complex.h>
#include <math.h>

#include "jobs/expm_series.h"
#include "numerics/density.h"
#include "numerics/taylor.h"

/* U - exp(i (phase + X)), for |X| <= radius. */
struct departure {
    mat u, x;
    double radius, phase;
};

/* [Re V, Im V] for a real X, whose products then stay real. */
static mat split_for(mat x, mat v)
{
    if (is_complex(mat_type(x)))
        return mat_copy(v);
    mat parts = mat_like(x, v.rows, 2 * v.cols);
    mat_add(1, v, 0, mat_columns(parts, 0, v.cols));
    mat_add_complex(0, -1, v, 0, mat_columns(parts, v.cols, v.cols));
    return parts;
}

/* sum += factor V, for V as split_for gives it. */
static void add_parts(double complex factor, mat parts, mat sum)
{
    for (int64_t first = 0; first < parts.cols; first += sum.cols, factor *= I)
        mat_add_complex(creal(factor), cimag(factor), mat_columns(parts, first, sum.cols), 1, sum);
}

/* exp(i a t) = J_0(a) + 2 sum i^k J_k(a) T_k(t) on [-1, 1]. */
static mat apply_departure(const void *self, mat v, bool transposed)
{
    const struct departure *d = self;
    double angle = d->radius, sign = transposed ? -1 : 1, eps = epsilon(mat_type(v));
    mat sum = mat_product(transposed ? adjoint(d->u) : d->u, v);
    mat term = split_for(d->x, v), previous = mat_like(term, term.rows, term.cols);
    double complex turn = cexp(sign * I * d->phase);
    for (int k = 0; k <= angle || fabs(jn(k, angle)) > eps / 8; k++, turn *= sign * I) {
        add_parts((k ? -2 : -1) * jn(k, angle) * turn, term, sum);
        mat_multiply((k ? 2 : 1) / d->radius, d->x, term, -1, previous);
        mat next = previous;
        previous = term;
        term = next;
    }
    mat_free(term);
    mat_free(previous);
    return sum;
}

struct evolution {
    mat x; /* T A, less its mean eigenvalue */
    double phase, radius, delta;
    struct rotation r;
    mat u;
};

static void prepare(struct run *run, struct job *job, struct evolution *e)
{
    mat a = mat_import(run, &job->a, as_double(job->a.m.type));
    run_stage(run, STAGE_DENSITY);
    double centre = centre_spectrum(a);
    struct density *d = density_estimate(a, INFINITY, job->cautious);
    e->phase = job->time * centre;
    e->radius = fmax(fabs(job->time) * fmax(-d->low, d->high), DBL_EPSILON);
    e->x = mat_new_hermitian(run, mat_type(a), a.rows);
    mat_add(job->time, a, 0, e->x);
    mat_free(a);
    run_free(d);
}

mat expm_by_series(struct run *run, struct job *job)
{
    struct evolution e = {.delta = job->delta};
    prepare(run, job, &e);
    e.r = rotation_from_taylor_terms(e.x, e.radius, e.delta / (job->cautious ? 1000 : 16));
    while (e.r.halvings > 0)
        rotation_square(&e.r);
    e.u = rotation_as_unitary(&e.r, e.phase);
    qeig_type type = mat_type(e.u);
    mat_replace(&e.u, mat_as(e.u, job->out.m.type));
    inject_fault(e.u);
    mat_replace(&e.u, mat_as(e.u, type));
    run_stage(run, STAGE_CERTIFICATE);
    run_fresh_randomness(run);
    struct departure d = {e.u, e.x, e.radius, e.phase};
    struct estimate error =
        norm_certified((struct linear_map){run, type, e.u.cols, apply_departure, &d}, e.delta, 2);
    rotation_free(&e.r);
    struct expression defect = {{{1, .factors = {adjoint(e.u), e.u}}, {.coefficient = -1}}};
    struct estimate unitarity = norm_certified(as_map(&defect), e.delta, CERTIFICATE_STEPS);
    job->certificate = (struct certificate){.residual = error.value,
                                            .orthogonality = unitarity.value,
                                            .met = error.within && unitarity.within};
    return e.u;
}
