#include "methods/trials/filter.h"

#include <math.h>

#include "numerics/orthonormal.h"
#include "numerics/taylor.h"

/* B is rescaled to trace 1 this often. Its top eigenvalue then stays above n^-8. */
enum { SQUARINGS_BETWEEN_RESCALES = 3 };

void ladder_build(struct ladder *ladder, mat a, double range, double filter_power)
{
    /* Turning about the middle of [0, 0.9] halves the Taylor argument. */
    mat x = mat_copy(a);
    mat_shift(x, -0.45);
    mat_fill(x, 0, 2 * PI);
    struct rotation r = rotation_from_taylor_terms(x, 0.9 * PI, epsilon(mat_type(a)));
    mat_free(x);
    while (r.halvings > 0)
        rotation_square(&r);
    run_stage(mat_run(a), STAGE_SQUARINGS);
    *ladder = (struct ladder){ilogb(range) + 1,
                              {rotation_as_unitary(&r, 0.9 * PI)},
                              floor(range),
                              (int)fmax(0, ceil(log2(filter_power)) - 1)};
    rotation_free(&r);
    for (int k = 1; k < ladder->rungs; k++)
        ladder->powers[k] = mat_product(ladder->powers[k - 1], ladder->powers[k - 1]);
}

void ladder_free(struct ladder *ladder)
{
    for (int k = 0; k < ladder->rungs; k++)
        mat_free(ladder->powers[k]);
}

/* U^m, from the rungs at the set bits of m. */
static mat power_of_u(const struct ladder *ladder, uint64_t m)
{
    mat power = {0};
    for (int k = 0; k < ladder->rungs; k++)
        if (m >> k & 1)
            mat_replace(&power, mat_exists(power) ? mat_product(ladder->powers[k], power)
                                                  : mat_retain(ladder->powers[k]));
    return power;
}

/* For B = (I + U^m) / 2, B^H B = (2 I + U^m + U^-m) / 4 filters as B^2 does. It is Hermitian, which
 * halves each squaring, and real for real A. */
static mat squared_modulus(mat power, qeig_type type)
{
    mat b = mat_new_hermitian(mat_run(power), type, power.rows);
    mat_add(0.25, power, 0, b);
    mat_add(0.25, adjoint(power), 1, b);
    mat_shift(b, 0.5);
    return b;
}

struct trial {
    const struct ladder *ladder;
    mat w;
};

/* Filter(A, m, delta): w = B^p v / |B^p v| for a random m and a Gaussian v. */
static void run_trial(void *item)
{
    const struct trial *t = item;
    struct run *run = mat_run(t->w);
    uint64_t m = 1 + run_key(run) % (uint64_t)t->ladder->range;
    mat power = power_of_u(t->ladder, m), b = squared_modulus(power, mat_type(t->w));
    mat_free(power);
    for (int k = 0; k < t->ladder->squarings; k++) {
        double trace = k % SQUARINGS_BETWEEN_RESCALES ? 1 : fmax(fabs(mat_trace(b)), FLT_MIN);
        if (trace != 1)
            mat_fill(b, 0, 1 / trace);
        mat_replace(&b, mat_hermitian_product(1, b, b));
    }
    mat v = mat_gaussian(run, mat_type(b), b.rows, 1);
    mat_replace(&v, mat_product(b, v));
    normalise_columns(v);
    mat_add(1, v, 0, t->w);
    mat_free(v);
    mat_free(b);
}

void filter_trials(const struct ladder *ladder, mat w)
{
    struct run *run = mat_run(w);
    struct trial *trials = run_alloc(run, w.cols, sizeof *trials);
    for (int64_t k = 0; k < w.cols; k++)
        trials[k] = (struct trial){ladder, mat_columns(w, k, 1)};
    run_stage(run, STAGE_FILTER);
    run_each(run, run_trial, trials, sizeof *trials, w.cols);
    run_tally(run)->trials += w.cols;
    run_free(trials);
}

/* Once w is near an eigenvector, its phase under each rung is known, and (I + U^m / phase) / 2 is
 * a filter centred on it. All rungs together damp an eigenvalue at distance d by 1 / (M d). */
void filter_polish(const struct ladder *ladder, mat w)
{
    mat z = mat_convert(w, as_complex(mat_type(w)));
    for (int k = ladder->rungs - 1; k >= 0; k--) {
        mat turned = mat_product(ladder->powers[k], z);
        mat phases = mat_new(mat_run(w), QEIG_COMPLEX_DOUBLE, 1, w.cols);
        mat_add_dots(1, turned, z, phases);
        mat_add_scaled_columns(0.5, turned, phases, 0.5, z);
        normalise_columns(z); /* the phase carries |z|^2, so an error in the length would grow */
        mat_free(phases);
        mat_free(turned);
    }
    mat_add(1, z, 0, w);
    normalise_columns(w);
    mat_free(z);
}
