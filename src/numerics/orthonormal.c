#include "numerics/orthonormal.h"

#include <math.h>

enum { MAX_PASSES = 12 };

void normalise_columns(mat x)
{
    mat lengths = mat_dots(x, x);
    mat_power(lengths, -0.5);
    mat_scale_columns(x, lengths);
    mat_free(lengths);
}

void project_out(mat q, mat x)
{
    mat coefficients = mat_product(adjoint(q), x);
    mat_multiply(-1, q, coefficients, 1, x);
    mat_free(coefficients);
}

static bool has_positive_pivots(mat l)
{
    mat diagonal = mat_diagonal(l);
    double *pivots = mat_read_unchecked(diagonal);
    bool positive = true;
    for (int64_t k = 0; k < l.rows; k++)
        positive &= pivots[k] > 0;
    run_free(pivots);
    mat_free(diagonal);
    return positive;
}

/* The factor of a Gram matrix that may be singular, shifted just above its rounding errors. */
static mat shifted_cholesky(mat gram, double size)
{
    double shift = 4 * epsilon(mat_type(gram)) * size;
    for (int pass = 0; pass < MAX_PASSES; pass++, shift *= 8) {
        mat_shift(gram, shift);
        mat l = mat_cholesky(gram);
        if (has_positive_pivots(l))
            return l;
        mat_free(l);
    }
    run_fail(mat_run(gram), QEIG_ERROR_ACCURACY, "a Gram matrix has no Cholesky factor");
}

/* Exactly dependent columns would stay so for ever. Noise at the level of rounding parts them. */
static void add_noise(mat x)
{
    mat noise = mat_uniform(mat_run(x), mat_type(x), x.rows, x.cols);
    mat_add(epsilon(mat_type(x)) / sqrt((double)x.rows), noise, 1, x);
    mat_free(noise);
}

static double distance_from_identity(mat gram)
{
    mat defect = mat_copy(gram);
    mat_shift(defect, -1);
    double distance = mat_frobenius(defect);
    mat_free(defect);
    return distance;
}

/* Cholesky QR. Each shifted pass divides the condition number by about 1 / sqrt(epsilon), and
 * one plain pass finishes. */
void orthonormalise(mat x)
{
    for (int pass = 0; pass < MAX_PASSES && x.cols > 0; pass++) {
        normalise_columns(x);
        mat gram = mat_hermitian_product(1, adjoint(x), x);
        double distance = distance_from_identity(gram);
        bool last = distance < 0.7;
        mat l = last ? mat_cholesky(gram) : shifted_cholesky(gram, distance + 1);
        mat_solve_adjoint(x, l);
        mat_free(l);
        mat_free(gram);
        if (last)
            return;
        if (pass == 3)
            add_noise(x);
    }
    if (x.cols > 0)
        run_fail(mat_run(x), QEIG_ERROR_ACCURACY, "a block of vectors stays dependent");
}

static double shortest_column(mat x)
{
    double *squares = mat_take(mat_dots(x, x)), shortest = INFINITY;
    for (int64_t j = 0; j < x.cols; j++)
        shortest = fmin(shortest, squares[j]);
    run_free(squares);
    return sqrt(shortest);
}

/* Normalising what a projection leaves magnifies its errors along Q, so the two alternate until
 * a projection removes little. */
void orthonormalise_against(mat q, mat x)
{
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        project_out(q, x);
        bool settled = q.cols == 0 || (pass > 0 && shortest_column(x) > 1 - 0.1 / (double)x.cols);
        if (!settled && pass == 2)
            add_noise(x);
        orthonormalise(x);
        if (settled)
            return;
    }
    run_fail(mat_run(x), QEIG_ERROR_ACCURACY, "a block of vectors stays inside a basis");
}

mat join_columns(mat a, mat b)
{
    mat both = mat_like(a, a.rows, a.cols + b.cols);
    mat_add(1, a, 0, mat_columns(both, 0, a.cols));
    mat_add(1, b, 0, mat_columns(both, a.cols, b.cols));
    mat_free(a);
    mat_free(b);
    return both;
}
