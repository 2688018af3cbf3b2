/* Sturm counts, one in each lane.
 *
 * The leading minors of T - x follow p(k) = (d(k) - x) p(k - 1) - e(k - 1)^2 p(k - 2), and change
 * sign once for each eigenvalue below x. This form needs no division, so it is three times as fast
 * as the usual one on their ratios, and it rounds the same way. It must be rescaled as it goes. */
#include "codelets/cpu/vector/lanes.h"

enum { CHAINS = 3, GROUP = CHAINS * LANES, RESCALE_EVERY = 8, HALVINGS = 55 };

/* A step shrinks the last two minors by about this at worst, so eight steps cannot underflow. It
 * stands for a coupling of 1e-18. */
static const double LEAST_SQUARE = 1e-36;

struct matrix {
    const double *entries, *squares;
    int n;
};

static struct matrix prepare(const double *tridiagonal, int n, double *squares)
{
    squares[0] = 0;
    for (int64_t k = 1; k < n; k++) {
        double square = tridiagonal[2 * k - 1] * tridiagonal[2 * k - 1];
        squares[k] = square < LEAST_SQUARE ? LEAST_SQUARE : square;
    }
    return (struct matrix){tridiagonal, squares, n};
}

/* Brings the pair near 2^300, by a power of two. */
KERNEL void rescale(vec *p, vec *q)
{
    const uint64_t exponent = 0x7FFULL << 52;
    vec factor =
        (vec)(((2046ULL + 300) << 52) - ((bits)(magnitude(*p) + magnitude(*q)) & exponent));
    *p *= factor;
    *q *= factor;
}

KERNEL void advance(const struct matrix *t, int64_t k, const vec *x, vec *p, vec *q, bits *changes)
{
    UNROLLED for (int c = 0; c < CHAINS; c++)
    {
        vec behind = t->squares[k] * q[c];
        q[c] = p[c];
        p[c] = (t->entries[2 * k] - x[c]) * p[c] - behind;
        changes[c] += ((bits)p[c] ^ (bits)q[c]) >> 63;
    }
}

static void count_below(const struct matrix *t, const vec *x, vec *counts)
{
    vec p[CHAINS], q[CHAINS];
    bits changes[CHAINS];
    UNROLLED for (int c = 0; c < CHAINS; c++)
    {
        p[c] = q[c] = spread(0x1p300);
        changes[c] = (bits){0};
    }
    int k = 0;
    for (; k + RESCALE_EVERY <= t->n; k += RESCALE_EVERY) {
        UNROLLED for (int i = 0; i < RESCALE_EVERY; i++) advance(t, k + i, x, p, q, changes);
        UNROLLED for (int c = 0; c < CHAINS; c++) rescale(&p[c], &q[c]);
    }
    for (; k < t->n; k++)
        advance(t, k, x, p, q, changes);
    UNROLLED for (int c = 0; c < CHAINS; c++) counts[c] = __builtin_convertvector(changes[c], vec);
}

/* Gershgorin's. */
static double bound_on_spectrum(const struct matrix *t)
{
    double bound = 0;
    for (int64_t k = 0; k < t->n; k++) {
        double below = k + 1 < t->n ? sqrt(t->squares[k + 1]) : 0;
        double reach = fabs(t->entries[2 * k]) + sqrt(t->squares[k]) + below;
        bound = reach <= bound || isnan(bound) ? bound : reach;
    }
    return bound * (1 + 8 * DBL_EPSILON);
}

static void bisect_group(const struct matrix *t, double bound, const vec *indices, vec *middle)
{
    vec counts[CHAINS], low[CHAINS], high[CHAINS];
    for (int c = 0; c < CHAINS; c++) {
        low[c] = spread(-bound);
        high[c] = spread(bound);
        middle[c] = (vec){0};
    }
    for (int step = 0; step < HALVINGS; step++) {
        count_below(t, middle, counts);
        for (int c = 0; c < CHAINS; c++) {
            bits above = (bits)(counts[c] > indices[c]);
            high[c] = pick(above, middle[c], high[c]);
            low[c] = pick(above, low[c], middle[c]);
            middle[c] = (low[c] + high[c]) / 2;
        }
    }
}

static void for_each_group(const struct matrix *t, double *numbers, int count, bool bisecting)
{
    double bound = bisecting ? bound_on_spectrum(t) : 0;
    for (int first = 0; first < count; first += GROUP) {
        vec in[CHAINS], out[CHAINS];
        for (int k = 0; k < GROUP; k++)
            in[k / LANES][k % LANES] = numbers[least(first + k, count - 1)];
        if (bisecting)
            bisect_group(t, bound, in, out);
        else
            count_below(t, in, out);
        for (int k = 0; k < GROUP && first + k < count; k++)
            numbers[first + k] = out[k / LANES][k % LANES];
    }
}

static void count_values(const double *tridiagonal, int n, double *points, int count, double *space)
{
    struct matrix t = prepare(tridiagonal, n, space);
    for_each_group(&t, points, count, false);
}

static void bisect(const double *tridiagonal, int n, double *indices, int count, double *space)
{
    struct matrix t = prepare(tridiagonal, n, space);
    for_each_group(&t, indices, count, true);
}

const struct sturm_kernels NAMED(sturm) = {count_values, bisect};
