/* Eigenvalues of a tridiagonal matrix, one in each lane.
 *
 * The leading minors of T - x follow p(k) = (d(k) - x) p(k - 1) - e(k - 1)^2 p(k - 2), and change
 * sign once for each eigenvalue below x. This form needs no division, so it is three times as fast
 * as the usual one on their ratios, and it rounds the same way. It must be rescaled as it goes.
 * Counts alone decide the brackets. Once each holds one value, Newton's method on the last minor
 * chooses the points. Bisection: Barth, Martin and Wilkinson, Numer. Math. 9 (1967). */
#include <string.h>

#include "base/tuning.h"
#include "codelets/cpu/vector/lanes.h"

enum { RESCALE_EVERY = 8, MOST_POINTS = 200 };

/* The last two minors, and their derivatives. */
struct minors {
    vec p, q, dp, dq;
    bits changes;
};

KERNEL void advance(struct minors *m, double d, double square, vec x, bool slopes)
{
    vec next = (d - x) * m->p - square * m->q;
    if (slopes) {
        vec slope = (d - x) * m->dp - (square * m->dq + m->p);
        m->dq = m->dp;
        m->dp = slope;
    }
    m->changes += ((bits)next ^ (bits)m->p) >> 63;
    m->q = m->p;
    m->p = next;
}

/* Brings the pair near 2^300, by a power of two. */
KERNEL void rescale(struct minors *m, bool slopes)
{
    bits exponent = (bits)(magnitude(m->p) + magnitude(m->q)) & 0x7FFULL << 52;
    vec factor = (vec)(((2046ULL + 300) << 52) - exponent);
    m->p *= factor;
    m->q *= factor;
    if (slopes) {
        m->dp *= factor;
        m->dq *= factor;
    }
}

KERNEL void evaluate(const struct tridiagonal *t, const vec *x, bool slopes, wholes *below,
                     vec *steps)
{
    struct minors m[GROUP_VECTORS];
    EACH (g)
        m[g] = (struct minors){.p = spread(0x1p300)};
    int k = 0;
    for (; k + RESCALE_EVERY < t->n; k += RESCALE_EVERY) {
        UNROLLED for (int i = k; i < k + RESCALE_EVERY; i++) EACH (g)
            advance(&m[g], t->d[i], t->squares[i], x[g], slopes);
        EACH (g)
            rescale(&m[g], slopes);
    }
    for (; k < t->n; k++)
        EACH (g)
            advance(&m[g], t->d[k], t->squares[k], x[g], slopes);
    EACH (g) {
        below[g] = (wholes)m[g].changes;
        steps[g] = slopes ? -m[g].p / m[g].dp : spread(NAN);
    }
}

static void count_below(const struct tridiagonal *t, const double *points, int64_t *below)
{
    group_row x, steps;
    wholes counts[GROUP_VECTORS];
    memcpy(x, points, sizeof x);
    evaluate(t, x, false, counts, steps);
    memcpy(below, counts, sizeof counts);
}

struct search {
    wholes index, below_low, below_high;
    vec low, high;
    vec last; /* Newton's last step, or 0 after a halving */
    bits open;
};

KERNEL bits is_isolated(const struct search *s)
{
    return (bits)(s->below_high - s->below_low == 1);
}

/* Takes the count at x into the bracket, and returns the next point. A step must stay inside and
 * shrink. Its error is about its cube over the square of the one before. */
KERNEL vec next_point(struct search *s, vec x, wholes below, vec step, double floor)
{
    bits rises = (bits)(below <= s->index);
    s->low = pick(rises, x, s->low);
    s->high = pick(rises, s->high, x);
    s->below_low = (wholes)pick(rises, (vec)below, (vec)s->below_low);
    s->below_high = (wholes)pick(rises, (vec)s->below_high, (vec)below);
    vec width = s->high - s->low, inward = pick(rises, step, -step);
    vec resolution = DBL_EPSILON * magnitude(x) + floor;
    bits sound =
        is_isolated(s) & (bits)(inward >= 0) & (bits)((s->last == 0) | (inward < 0.6 * s->last));
    bits inside = sound & (bits)(inward <= width + resolution);
    bits exact = (bits)(inward <= resolution) |
                 (bits)(64 * inward * inward * inward < resolution * s->last * s->last);
    vec move =
        pick(inside, inward, pick(sound & (bits)(inward < 2 * width), width * 0.9, width / 2));
    vec next = pick(s->open, pick(rises, x + move, x - move), x);
    s->last = pick(inside, inward, spread(0));
    s->open &= ~(inside & exact) & (bits)(width > resolution);
    return next;
}

static bool find_values(const struct tridiagonal *t, const struct brackets *b, double cluster,
                        double *values)
{
    struct search s[GROUP_VECTORS];
    group_row x, steps;
    wholes below[GROUP_VECTORS];
    EACH (g) {
        s[g] = (struct search){.index = ((const wholes *)b->index)[g],
                               .below_low = ((const wholes *)b->below_low)[g],
                               .below_high = ((const wholes *)b->below_high)[g],
                               .low = ((const vec *)b->low)[g],
                               .high = ((const vec *)b->high)[g],
                               .open = ~(bits){0}};
        x[g] = (s[g].low + s[g].high) / 2;
    }
    bits open = ~(bits){0};
    for (int point = 0, apart = 0; point < MOST_POINTS && any(open); point++) {
        bits shared = {0}, clustered = {0};
        if (apart > HALVINGS_BEFORE_NEWTON)
            evaluate(t, x, true, below, steps);
        else
            evaluate(t, x, false, below, steps);
        open = (bits){0};
        EACH (g) {
            x[g] = next_point(&s[g], x[g], below[g], steps[g], t->floor);
            open |= s[g].open;
            shared |= s[g].open & ~is_isolated(&s[g]);
            clustered |= ~is_isolated(&s[g]) & (bits)(s[g].high - s[g].low < cluster);
        }
        if (any(clustered))
            return false;
        apart += !any(shared);
    }
    memcpy(values, x, sizeof x);
    return true;
}
