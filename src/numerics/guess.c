#include "numerics/guess.h"

#include "numerics/certificate.h"

/* If V^-1 A V is diagonal, its product with a vector of ones is that diagonal. For V^-1 we take
 * V^H, and correct that once, so that V's own rounding does not blur the values. */
static double *implied_values(mat a, mat v)
{
    mat ones = mat_like(v, v.cols, 1);
    mat_fill(ones, 1, 0);
    mat sum = mat_product(v, ones), image = mat_product(a, sum),
        values = mat_product(adjoint(v), image);
    mat_multiply(-1, v, values, 1, image);
    mat_multiply(1, adjoint(v), image, 1, values);
    double *numbers = mat_take(values);
    mat_free(image);
    mat_free(sum);
    mat_free(ones);
    return numbers;
}

bool guess_is_answer(const struct problem *p, struct eigen *e)
{
    double norm = p->norm;
    e->values = implied_values(p->a, e->vectors);
    for (int64_t k = 0; k < e->count; k++)
        norm = fmax(norm, fabs(e->values[k]));
    if (certify_pairs(p->a, (mat){0}, e, norm, 0.7 * p->delta, false).met) {
        eigen_select(e, (struct slice){0});
        return true;
    }
    run_free(e->values);
    e->values = NULL;
    return false;
}
