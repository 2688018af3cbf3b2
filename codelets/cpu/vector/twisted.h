/* Filter trials on a tridiagonal matrix, one in each lane.
 *
 * T - x is factored from both ends. Where the two meet with the smallest pivot, the vector is
 * large, and it follows from there by products alone, so that its tiny components are as exact as
 * its large ones. Twisted factors: Parlett and Dhillon, Linear Algebra Appl. 267 (1997).
 *
 * That vector is off by epsilon over the gap. Its residual, taken in twice the precision, corrects
 * it through the same factors. Trials then come out orthogonal by themselves, and need no merge.
 * Refinement: Dongarra, Moler and Wilkinson, SIAM J. Numer. Anal. 20 (1983). */
#include <string.h>

#include "base/tuning.h"
#include "codelets/cpu/vector/lanes.h"

/* Keeps a pivot off zero, and changes no other. */
#define NUDGE 0x1p-200

/* An element of the factors this large would show in the correction. */
#define LARGE_ELEMENT 1e3

/* The rounding of a true vector and its value leaves less, since T's norm is below 4. */
#define LARGEST_DEFECT (16 * DBL_EPSILON)

/* The factor from one end. Row i is coupled to the next by ahead[i], and to the last by behind[i].
 */
struct side {
    int first;
    const double *ahead, *behind;
    group_row *inverses; /* of the pivots */
};

struct twisted {
    const struct tridiagonal *t;
    struct side sides[2];
    group_row x, twist;
    group_row *z, *defects, *eliminated;
    bool has_large_element;
};

static void factor_from_both_ends(struct twisted *f)
{
    group_row inverse[2] = {0};
    vec largest = {0};
    for (int k = 0; k < f->t->n; k++) {
        UNROLLED for (int end = 0; end < 2; end++)
        {
            int i = end ? f->t->n - 1 - k : k;
            double coupling = f->sides[end].behind[i], square = coupling * coupling;
            EACH (g) {
                vec element = square * inverse[end][g];
                largest = larger(largest, magnitude(element));
                f->sides[end].inverses[i][g] = inverse[end][g] =
                    1 / (f->t->d[i] - f->x[g] - element + NUDGE);
            }
        }
    }
    f->has_large_element = any((bits)(largest > LARGE_ELEMENT));
}

static void find_twist(struct twisted *f)
{
    const struct tridiagonal *t = f->t;
    group_row smallest, twist = {0};
    EACH (g)
        smallest[g] = spread(INFINITY);
    for (int i = 0; i < t->n; i++) {
        const vec *above = f->sides[0].inverses[i - (i > 0)],
                  *below = f->sides[1].inverses[i + (i + 1 < t->n)];
        EACH (g) {
            vec pivot = magnitude(t->d[i] - f->x[g] - t->e[i - 1] * t->e[i - 1] * above[g] -
                                  t->e[i] * t->e[i] * below[g]);
            twist[g] = pick((bits)(pivot < smallest[g]), spread(i), twist[g]);
            smallest[g] = pick((bits)(pivot < smallest[g]), pivot, smallest[g]);
        }
    }
    EACH (g)
        f->twist[g] = twist[g];
}

/* The lanes in which row i lies between the side's end and the twist. */
KERNEL bits is_on_side(int step, int i, vec twist)
{
    return step > 0 ? (bits)(spread(i) < twist) : (bits)(spread(i) > twist);
}

KERNEL void grow_from_twist(const struct twisted *f, int step)
{
    struct side side = f->sides[step < 0];
    group_row last = {0};
    for (int i = side.first + step * (f->t->n - 1); i != side.first - step; i -= step)
        EACH (g)
            f->z[i][g] = last[g] = pick(is_on_side(step, i, f->twist[g]),
                                        -side.ahead[i] * side.inverses[i][g] * last[g],
                                        step > 0 ? spread(1) : f->z[i][g]);
}

/* A number in twice the precision. */
struct exact {
    vec high, low;
};

KERNEL struct exact exact_sum(vec a, vec b)
{
    vec sum = a + b, of_b = sum - a;
    return (struct exact){sum, (a - (sum - of_b)) + (b - of_b)};
}

#ifdef __FP_FAST_FMA
KERNEL vec fused(vec a, vec b, vec c)
{
    UNROLLED for (int k = 0; k < LANES; k++) c[k] = __builtin_fma(a[k], b[k], c[k]);
    return c;
}
#else
/* By halves, whose products are exact. It is accurate where the sum cancels, which is all we ask.
 */
KERNEL vec fused(vec a, vec b, vec c)
{
    vec a1 = (vec)((bits)a >> 27 << 27), a2 = a - a1, b1 = (vec)((bits)b >> 27 << 27), b2 = b - b1;
    return a1 * b1 + c + a1 * b2 + a2 * b1 + a2 * b2;
}
#endif

/* The first product is fused with 0, so that no compiler fuses it with a later sum. */
KERNEL struct exact exact_product(vec a, vec b)
{
#ifdef __FP_FAST_FMA
    vec product = fused(a, b, spread(0));
#else
    vec product = a * b;
#endif
    return (struct exact){product, fused(a, b, -product)};
}

/* The defects are (T - x) z. `shift` gets what takes x to the Rayleigh quotient. */
static void measure_exactly(const struct twisted *f, vec *shift, vec *squares)
{
    const struct tridiagonal *t = f->t;
    EACH (g) {
        vec along = {0}, sum = {0}, before = {0}, z = f->z[0][g];
        for (int i = 0; i < t->n; i++) {
            vec after = f->z[i + (i + 1 < t->n)][g];
            struct exact a = exact_sum(spread(t->d[i]), -f->x[g]),
                         left = exact_product(spread(t->e[i - 1]), before),
                         right = exact_product(spread(t->e[i]), after),
                         both = exact_sum(left.high, right.high);
            vec defect =
                fused(a.high, z, both.high) + (a.low * z + (both.low + (left.low + right.low)));
            f->defects[i][g] = defect;
            along += z * defect;
            sum += z * z;
            before = z;
            z = after;
        }
        shift[g] = along / sum;
        squares[g] = sum;
    }
}

KERNEL void eliminate(const struct twisted *f, int step)
{
    struct side side = f->sides[step < 0];
    group_row carried = {0};
    for (int i = side.first; i != side.first + step * f->t->n; i += step)
        EACH (g) {
            vec here = f->defects[i][g] - carried[g];
            f->eliminated[i][g] = here;
            carried[g] = side.ahead[i] * side.inverses[i][g] * here;
        }
}

/* Solves (T - x) change = defects on one side of the twist. After a tiny pivot the usual formula
 * cancels, so there the change comes from the next row's equation, as with a 2 x 2 pivot. */
KERNEL void correct_side(const struct twisted *f, int step, bool careful, vec *squares)
{
    struct side side = f->sides[step < 0];
    group_row last = {0}, earlier = {0};
    eliminate(f, step);
    for (int i = side.first + step * (f->t->n - 2); i != side.first - step; i -= step) {
        double e = side.ahead[i];
        EACH (g) {
            vec change = side.inverses[i][g] * (f->eliminated[i][g] - e * last[g]);
            if (careful) {
                vec row = f->defects[i + step][g] - (f->t->d[i + step] - f->x[g]) * last[g] -
                          side.ahead[i + step] * earlier[g];
                bits tiny = (bits)(magnitude(e * e * side.inverses[i][g]) > 1);
                change =
                    pick(tiny & is_on_side(step, i + step, f->twist[g]), row * (1 / e), change);
                earlier[g] = last[g];
            }
            last[g] = pick(is_on_side(step, i, f->twist[g]), change, spread(0));
            f->z[i][g] -= last[g];
            squares[g] += last[g] * last[g];
        }
    }
}

/* One correction. Returns whether it was so small that its own error is below rounding. */
static bool refine(const struct twisted *f, vec *shift, vec *squares)
{
    group_row changes = {0};
    bits unsettled = {0};
    measure_exactly(f, shift, squares);
    for (int i = 0; i < f->t->n; i++)
        EACH (g)
            f->defects[i][g] -= shift[g] * f->z[i][g];
    if (f->has_large_element) {
        correct_side(f, 1, true, changes);
        correct_side(f, -1, true, changes);
    } else {
        correct_side(f, 1, false, changes);
        correct_side(f, -1, false, changes);
    }
    EACH (g)
        unsettled |= ~(bits)(changes[g] <= SETTLED_CHANGE * SETTLED_CHANGE * squares[g]);
    return !any(unsettled);
}

static void normalise(group_row *z, int n)
{
    group_row scale = {0};
    for (int i = 0; i < n; i++)
        EACH (g)
            scale[g] += z[i][g] * z[i][g];
    EACH (g)
        scale[g] = 1 / roots(scale[g]);
    for (int i = 0; i < n; i++)
        EACH (g)
            z[i][g] *= scale[g];
}

/* A factor with huge elements can give a correction that is small and yet wrong. */
static bool are_unit_vectors_of_t(const struct twisted *f)
{
    const struct tridiagonal *t = f->t;
    group_row defects = {0}, squares = {0};
    bits wrong = {0};
    for (int i = 0; i < t->n; i++) {
        const vec *above = f->z[i - (i > 0)], *here = f->z[i], *below = f->z[i + (i + 1 < t->n)];
        EACH (g) {
            vec defect =
                t->e[i - 1] * above[g] + (t->d[i] - f->x[g]) * here[g] + t->e[i] * below[g];
            defects[g] += defect * defect;
            squares[g] += here[g] * here[g];
        }
    }
    EACH (g)
        wrong |= ~((bits)(defects[g] < LARGEST_DEFECT * LARGEST_DEFECT) & (bits)(squares[g] > 0.5));
    return !any(wrong);
}

static bool run_trials(const struct tridiagonal *t, double *values, double *z, void *space)
{
    group_row *rows = space, shift, squares;
    int64_t n = t->n;
    struct twisted f = {
        .t = t,
        .sides = {{.first = 0, .ahead = t->e, .behind = t->e - 1, .inverses = rows},
                  {.first = t->n - 1, .ahead = t->e - 1, .behind = t->e, .inverses = rows + n}},
        .defects = rows + 2 * n,
        .eliminated = rows + 3 * n};
    f.z = (group_row *)z;
    memcpy(f.x, values, sizeof f.x);
    factor_from_both_ends(&f);
    find_twist(&f);
    grow_from_twist(&f, 1);
    grow_from_twist(&f, -1);
    bool accepted = false;
    for (int step = 0; step < MOST_REFINEMENTS && !accepted; step++)
        accepted = refine(&f, shift, squares);
    normalise(f.z, t->n);
    EACH (g)
        f.x[g] += shift[g];
    memcpy(values, f.x, sizeof f.x);
    return accepted && are_unit_vectors_of_t(&f);
}
