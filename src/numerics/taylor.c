/* cos X and (sin X) / X are polynomials in Z = X^2. Paterson and Stockmeyer's scheme evaluates
 * both from the shared powers Z ... Z^q, by Horner's rule in Z^q. The last Taylor terms are
 * folded into the earlier ones (Chebyshev economisation), which saves a quarter of the degree. */
#include "numerics/taylor.h"

#include <math.h>

enum { MAX_POWERS = 6, MAX_DEGREE = 40 };

struct scheme {
    int halvings, degree, powers, products;
    double radius; /* of the halved argument */
};

/* The degree in Z past which the Chebyshev terms, 2 (radius / 2)^2k / (2k)!, are below the
 * tolerance. */
static int degree_for(double radius, double tolerance)
{
    int degree = 1;
    for (double term = pow(radius / 2, 4) / 12; term > tolerance && degree < MAX_DEGREE; degree++)
        term *= radius * radius / 4 / ((2 * degree + 3) * (2 * degree + 4));
    return degree;
}

/* The terms reach cosh(radius) before they cancel, which bounds the radius by the precision. */
static struct scheme cheapest_scheme(double radius, double tolerance, double eps)
{
    struct scheme best = {.powers = 1, .products = INT32_MAX};
    int fewest = (int)fmax(0, ceil(log2(radius / 5.5)));
    for (int halvings = fewest; halvings < fewest + 8; halvings++) {
        double small = ldexp(radius, -halvings), share = ldexp(tolerance, -halvings);
        if (small > 1.5 && eps * cosh(small) > share)
            continue;
        int degree = degree_for(small, fmax(share, eps / 4));
        for (int powers = 1; powers <= MAX_POWERS && powers <= degree; powers++) {
            int products = powers + 2 * ((degree - 1) / powers) + 1 + 2 * halvings;
            if (products < best.products)
                best = (struct scheme){halvings, degree, powers, products, small};
        }
    }
    return best;
}

/* The Taylor coefficients (-1)^k / (2 k + odd)!. Each term past the degree is cancelled by a
 * multiple of the Chebyshev polynomial of [0, radius^2], which changes the sum the least. */
static void economised_terms(struct scheme s, int odd, double c[2 * MAX_DEGREE + 1])
{
    for (int k = 0; k <= 2 * s.degree; k++)
        c[k] = (k % 2 ? -1 : 1) / tgamma(2 * k + odd + 1);
    for (int k = 2 * s.degree; k > s.degree; k--) {
        double term = c[k];
        for (int j = k; j > 0; j--) {
            term *= -s.radius * s.radius * j * (2 * j - 1) / (2.0 * (k + j - 1) * (k - j + 1));
            c[j - 1] -= term;
        }
    }
}

static mat series(const mat *powers, struct scheme s, int odd)
{
    double coefficients[2 * MAX_DEGREE + 1] = {0};
    economised_terms(s, odd, coefficients);
    mat sum = {0};
    int top = (s.degree - 1) / s.powers;
    for (int block = top; block >= 0; block--) {
        mat part = mat_new_hermitian(mat_run(powers[1]), mat_type(powers[1]), powers[1].rows);
        int first = block * s.powers, last = block == top ? s.degree - first : s.powers - 1;
        for (int k = last; k >= 1; k--)
            mat_add(coefficients[first + k], powers[k], k < last, part);
        mat_shift(part, coefficients[first]);
        if (block < top)
            mat_multiply(1, sum, powers[s.powers], 1, part);
        mat_replace(&sum, part);
    }
    return sum;
}

struct rotation rotation_from_taylor_terms(mat x, double radius, double tolerance)
{
    run_stage(mat_run(x), STAGE_TAYLOR);
    struct scheme s = cheapest_scheme(radius, tolerance, epsilon(mat_type(x)));
    double half = ldexp(1, -s.halvings);
    mat powers[MAX_POWERS + 1] = {[1] = mat_hermitian_product(half * half, x, x)};
    for (int k = 2; k <= s.powers; k++)
        powers[k] = mat_hermitian_product(1, powers[k / 2], powers[k - k / 2]);
    struct rotation r = {series(powers, s, 0), series(powers, s, 1), s.halvings};
    mat_replace(&r.sine, mat_hermitian_product(half, x, r.sine));
    for (int k = 1; k <= s.powers; k++)
        mat_free(powers[k]);
    return r;
}

void rotation_square(struct rotation *r)
{
    run_stage(mat_run(r->sine), STAGE_SQUARINGS);
    mat sum = mat_copy(r->cosine), difference = mat_copy(r->cosine);
    mat_add(1, r->sine, 1, sum);
    mat_add(-1, r->sine, 1, difference);
    mat_replace(&r->sine, mat_hermitian_product(2, r->sine, r->cosine));
    mat_replace(&r->cosine, mat_hermitian_product(1, sum, difference));
    mat_free(sum);
    mat_free(difference);
    r->halvings--;
}

mat rotation_as_unitary(const struct rotation *r, double phase)
{
    mat u = mat_new(mat_run(r->sine), as_complex(mat_type(r->sine)), r->sine.rows, r->sine.rows);
    mat_add_complex(cos(phase), sin(phase), r->cosine, 0, u);
    mat_add_complex(-sin(phase), cos(phase), r->sine, 1, u);
    return u;
}

void rotation_free(struct rotation *r)
{
    mat_free(r->cosine);
    mat_free(r->sine);
}
