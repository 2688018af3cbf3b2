/* The roots of f(x) = 1 + sum z(i)^2 / (d(i) - x), one between each pole and the next. Each step
 * solves a model c + s / (near - x) + S / (far - x) that has f's value and slope. A lane whose root
 * is found takes the next one. The models: Li, LAPACK Working Note 89 (1993). */
#include "codelets/cpu/small/divide.h"

enum { MOST_STEPS = 200 };

/* A step's error is its square over the offset. */
static const double LAST_STEP = 1e-9;

/* All distances are from the near pole. */
struct search {
    int root, steps;
    double origin, far, x, low, high;
    double near_weight, far_weight;
    double last; /* f, if the last model was the middle way, or else 0 */
};

/* The last root has no pole above it, but lies within |z|^2. */
static struct search begin_search(const struct poles *p, int root)
{
    struct search s = {.root = root, .origin = p->d[root], .near_weight = p->z[root] * p->z[root]};
    if (root + 1 < p->count) {
        s.far = p->d[root + 1] - p->d[root];
        s.far_weight = p->z[root + 1] * p->z[root + 1];
    }
    for (int i = 0; root + 1 == p->count && i < p->count; i++)
        s.far += 2.5 * p->z[i] * p->z[i];
    s.x = s.high = s.far / 2;
    return s;
}

/* The midpoint has shown that the root is nearer to the upper pole. */
static void change_origin(struct search *s, const struct poles *p)
{
    *s = (struct search){.root = s->root,
                         .origin = p->d[s->root + 1],
                         .far = -s->far,
                         .x = -s->x,
                         .low = -s->x,
                         .near_weight = s->far_weight,
                         .far_weight = s->near_weight};
}

static double solve_model(const struct search *s, double f, double near, double far)
{
    double c = (f + near / s->x - far / (s->far - s->x)) * s->far, b = c + near + far;
    double root = sqrt((c - near + far) * (c - near + far) + 4 * near * far);
    return s->far * (b > 0 ? 2 * near / (b + root) : (b - root) / (2 * c));
}

/* The middle way gives each pole the slope of its whole side. That crawls if the near pole is weak,
 * and then that pole keeps its own weight for a step. */
static double next_point(struct search *s, double f, double near_slope, double far_slope)
{
    double near = near_slope * s->x * s->x, reach = (s->far - s->x) * (s->far - s->x);
    bool crawls = f * s->last > 0 && fabs(f) > fabs(s->last) / 10;
    s->last = crawls || s->steps == 0 ? 0 : f;
    if (s->steps == 0)
        return solve_model(s, f, s->near_weight, s->far_weight);
    if (!crawls)
        return solve_model(s, f, near, far_slope * reach);
    far_slope += (near > s->near_weight ? near - s->near_weight : 0) / (s->x * s->x);
    return solve_model(s, f, s->near_weight, far_slope * reach);
}

/* True once the root is found. */
static bool advance(struct search *s, const struct poles *p, const struct secular_sums *sums,
                    int lane)
{
    double f = 1 + sums->value[lane];
    if (s->steps == 0 && f < 0)
        change_origin(s, p);
    if (!(fabs(f) > DBL_EPSILON * (1 + sums->size[lane])) || s->steps == MOST_STEPS)
        return true;
    *(f < 0 ? &s->low : &s->high) = s->x;
    double next = next_point(s, f, sums->slope[s->far < 0][lane], sums->slope[s->far > 0][lane]);
    bool exact = s->last != 0 && fabs(next - s->x) <= LAST_STEP * fabs(s->x);
    s->x = exact || (next > s->low && next < s->high) ? next : (s->low + s->high) / 2;
    s->steps++;
    return exact || s->high - s->low <= 2 * DBL_EPSILON * fabs(s->x);
}

static void find_roots(const struct small_kernels *kernels, const struct poles *p,
                       const struct roots *found)
{
    struct search searches[WIDEST_GROUP];
    struct secular_sums sums;
    double origin[WIDEST_GROUP], offset[WIDEST_GROUP];
    for (int next = 0, busy = 0; busy > 0 || next < p->count;) {
        while (busy < kernels->group && next < p->count)
            searches[busy++] = begin_search(p, next++);
        for (int lane = 0; lane < kernels->group; lane++) {
            origin[lane] = searches[least(lane, busy - 1)].origin;
            offset[lane] = searches[least(lane, busy - 1)].x;
        }
        kernels->secular_sums(p, &(struct roots){origin, offset}, &sums);
        for (int lane = busy - 1; lane >= 0; lane--) {
            struct search *s = &searches[lane];
            if (!advance(s, p, &sums, lane))
                continue;
            found->origin[s->root] = s->origin;
            found->offset[s->root] = s->x;
            *s = searches[--busy];
        }
    }
}

void solve_secular_equation(const struct small_kernels *kernels, const struct poles *p,
                            const struct roots *found)
{
    double squares[WIDEST_GROUP];
    find_roots(kernels, p, found);
    for (int first = 0; first < p->count; first += kernels->group) {
        kernels->secular_weights(p, found, first, squares);
        for (int k = 0; k < kernels->group && first + k < p->count; k++)
            p->z[first + k] = copysign(sqrt(squares[k]), p->z[first + k]);
    }
}
