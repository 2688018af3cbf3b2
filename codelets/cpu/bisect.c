/* Eigenvalues of a tridiagonal matrix. Sturm counts alone decide each value's bracket, and every
 * count narrows all the brackets that it falls in. Once a bracket holds one value, the secant of
 * the determinant chooses its next point, which takes a quarter of the steps that halving does.
 * Bisection: Barth, Martin and Wilkinson, Numer. Math. 9 (1967). */
#include "codelets/cpu/scratch.h"
#include "codelets/cpu/share.h"

enum { TOGETHER = 96, MOST_SECANTS = 24 };

struct bracket {
    struct probe low, high;
    struct probe latest, before; /* the last two points inside it */
    double steps[2];             /* the last two moves */
    int secants;
};

struct search {
    const struct sturm_kernels *sturm;
    double *t;
    int n, count;
    int64_t first;
    double bound;
    struct bracket brackets[TOGETHER];
};

/* The matrix as the kernel takes it, or NULL if there is no memory. */
static double *with_squares(struct window tridiagonal)
{
    const double *entries = first_entry(tridiagonal);
    double *t =
        (double *)scratch_of(SLOT_SHARE, dense_bytes(QEIG_DOUBLE, 2, tridiagonal.shape.cols));
    for (int64_t k = 0; t && k < tridiagonal.shape.cols; k++) {
        double square = k ? entries[2 * k - 1] * entries[2 * k - 1] : 0;
        t[2 * k] = entries[2 * k];
        t[2 * k + 1] = k && square < LEAST_SQUARE ? LEAST_SQUARE : square;
    }
    return t;
}

/* Gershgorin's, or NaN if an entry is. */
static double bound_on_spectrum(const double *t, int n)
{
    double bound = 0;
    for (int64_t k = 0; k < n; k++) {
        double reach = fabs(t[2 * k]) + sqrt(t[2 * k + 1]) + (k + 1 < n ? sqrt(t[2 * k + 3]) : 0);
        bound = reach <= bound || isnan(bound) ? bound : reach;
    }
    return bound * (1 + 8 * DBL_EPSILON);
}

static double middle_of(const struct bracket *b)
{
    return (b->low.x + b->high.x) / 2;
}

static double resolution(const struct search *s, const struct bracket *b)
{
    return DBL_EPSILON * (fabs(middle_of(b)) + s->bound / 8) + DBL_MIN / DBL_EPSILON;
}

/* Brent's safeguards: the moves must shrink, and none is shorter than the resolution, so that the
 * last one steps over the value and closes the bracket. */
static double next_point(const struct search *s, struct bracket *b)
{
    int exponent = (int)clamp(b->before.exponent - b->latest.exponent, -900, 900);
    double ratio = ldexp(b->before.minor / b->latest.minor, exponent),
           least_step = 0.7 * resolution(s, b);
    double step = (b->before.x - b->latest.x) / (1 - ratio);
    if (fabs(step) < least_step)
        step = copysign(least_step, middle_of(b) - b->latest.x);
    double x = b->latest.x + step;
    bool shrinking = fabs(step) < b->steps[1] / 2 || fabs(step) == least_step;
    bool sound = b->high.below - b->low.below == 1 && b->secants < MOST_SECANTS && shrinking &&
                 x > b->low.x && x < b->high.x;
    b->secants += sound;
    x = sound ? x : middle_of(b);
    b->steps[1] = b->steps[0];
    b->steps[0] = fabs(x - b->latest.x);
    return x;
}

/* A point for each of the first open brackets. Values that still share one divide it evenly. */
static int choose_points(struct search *s, struct probe *probes, int *owners)
{
    int chosen = 0;
    for (int k = 0, sharing; k < s->count && chosen < s->sturm->group; k += sharing) {
        struct bracket *b = &s->brackets[k];
        for (sharing = 1; k + sharing < s->count && b[sharing].low.x == b->low.x &&
                          b[sharing].high.x == b->high.x;)
            sharing++;
        double width = b->high.x - b->low.x;
        int points = width > resolution(s, b) ? (int)least(sharing, s->sturm->group - chosen) : 0;
        for (int j = 1; j <= points; j++) {
            owners[chosen] = k;
            probes[chosen++].x =
                sharing == 1 ? next_point(s, b) : b->low.x + width * j / (points + 1);
        }
    }
    return chosen;
}

/* Brackets are in order, so those that hold the point lie around the one that chose it. */
static void shrink_brackets(struct search *s, const struct probe *probe, int k)
{
    while (k > 0 && probe->x < s->brackets[k - 1].high.x)
        k--;
    for (; k < s->count && probe->x > s->brackets[k].low.x; k++) {
        struct bracket *b = &s->brackets[k];
        if (probe->x >= b->high.x)
            continue;
        *(probe->below > s->first + k ? &b->high : &b->low) = *probe;
        b->before = b->latest;
        b->latest = *probe;
    }
}

static bool bisect_share(const void *data, int share)
{
    const struct call *call = data;
    int first = share * TOGETHER;
    struct search s = {call->unit->sturm, with_squares(call->w[1]), call->w[1].shape.cols,
                       (int)least(TOGETHER, call->w[0].shape.cols - first),
                       .first = call->band.first_value + first};
    if (!s.t)
        return false;
    s.bound = bound_on_spectrum(s.t, s.n);
    struct probe probes[TOGETHER], low = {-s.bound, NAN, 0, 0}, high = {s.bound, NAN, 0, s.n};
    for (int k = 0; k < s.count; k++)
        s.brackets[k] = (struct bracket){low, high, low, high, {INFINITY, INFINITY}, 0};
    int owners[TOGETHER];
    for (int count; (count = choose_points(&s, probes, owners)) > 0;) {
        s.sturm->probe(s.t, s.n, probes, count);
        for (int j = 0; j < count; j++)
            shrink_brackets(&s, &probes[j], owners[j]);
    }
    for (int k = 0; k < s.count; k++)
        put(call->w[0], 0, first + k, number(middle_of(&s.brackets[k]), 0));
    return true;
}

qeig_status cpu_bisect(const struct call *call)
{
    int shares = (int)divide_up(call->w[0].shape.cols, TOGETHER);
    return status_of(share_out(call->threads, shares, bisect_share, call));
}

qeig_status cpu_sturm(const struct call *call)
{
    struct window points = call->w[0];
    struct probe probes[TOGETHER];
    const double *t = with_squares(call->w[1]);
    for (int first = 0; t && first < points.shape.cols; first += TOGETHER) {
        int count = (int)least(TOGETHER, points.shape.cols - first);
        for (int k = 0; k < count; k++)
            probes[k].x = get(points, 0, first + k).re;
        call->unit->sturm->probe(t, call->w[1].shape.cols, probes, count);
        for (int k = 0; k < count; k++)
            put(points, 0, first + k, number((double)probes[k].below, 0));
    }
    return status_of(t != NULL);
}
