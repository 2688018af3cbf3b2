/* T is its two halves plus a matrix of rank one. In the halves' own vectors that is D + z z^T. A
 * pair whose z is negligible stays as it is, and of two with equal values a rotation makes one so.
 * Cuppen, Numer. Math. 36 (1981); deflation: Dongarra and Sorensen, SIAM J. Sci. Stat. Comput. 8
 * (1987). */
#include "codelets/cpu/small/divide.h"

#include <string.h>

#include "base/tuning.h"

/* Entries below this at the ends of a unit vector are dropped. */
static const double VANISHING = 1e-20;

enum { NUMBERS_IN_ROW = 6 };

/* Rows `top` to `end - 1` of T. */
struct block {
    int top, end;
};

static int middle_of(struct block b)
{
    return b.top + (b.end - b.top) / 2;
}

static struct block half_of(struct block b, int half)
{
    return half ? (struct block){middle_of(b), b.end} : (struct block){b.top, middle_of(b)};
}

size_t division_bytes(int64_t n)
{
    return dense_bytes(QEIG_DOUBLE, n, 2 * n + NUMBERS_IN_ROW + 2 * sizeof(struct pair) / 8);
}

struct division division_begin(const struct small_kernels *kernels, const struct tridiagonal *t,
                               double norm, void *memory)
{
    int64_t n = t->n;
    struct division d = {kernels, t, 2 * DBL_EPSILON * norm, .pairs = memory};
    d.spare = d.pairs + n;
    d.numbers = (double *)(d.spare + n);
    d.q = d.numbers + NUMBERS_IN_ROW * n;
    d.packed = d.q + n * n;
    return d;
}

/* ---- Deflation ---- */

static void widen(const struct division *d, struct pair *pair, int top, int end)
{
    double *column = division_column(d, pair);
    while (pair->top > top)
        column[--pair->top] = 0;
    while (pair->end < end)
        column[pair->end++] = 0;
}

/* Moves all of z from the first pair to the second, if that couples them negligibly. */
static bool rotate_away(const struct division *d, struct pair *a, struct pair *b)
{
    double squares = a->z * a->z + b->z * b->z, gap = b->value - a->value;
    if (fabs(gap * a->z * b->z) > d->negligible * squares)
        return false;
    double length = sqrt(squares), c = b->z / length, s = a->z / length;
    widen(d, a, b->top, b->end);
    widen(d, b, a->top, a->end);
    rotate_columns(division_column(d, a) + a->top, division_column(d, b) + a->top, a->end - a->top,
                   c, s);
    a->value += s * s * gap;
    b->value -= s * s * gap;
    b->z = length;
    return true;
}

static void interleave(const struct pair *a, int a_count, const struct pair *b, int b_count,
                       struct pair *to)
{
    for (int i = 0, j = 0; i < a_count || j < b_count;)
        *to++ = j == b_count || (i < a_count && a[i].value <= b[j].value) ? a[i++] : b[j++];
}

/* A rotation moves a value past only a few others. */
static void insert(struct pair *sorted, int count, struct pair pair)
{
    for (; count > 0 && sorted[count - 1].value > pair.value; count--)
        sorted[count] = sorted[count - 1];
    sorted[count] = pair;
}

/* Lists the block's poles among the spare pairs, and after them the settled ones, each ascending.
 * Returns the number of poles. */
static int deflate(const struct division *d, struct block b)
{
    int middle = middle_of(b), n = b.end - b.top, poles = 0, settled = 0;
    double coupling = d->t->e[middle - 1], root = sqrt(fabs(coupling));
    struct pair *pairs = d->pairs + b.top, *list = d->spare + b.top;
    for (int k = 0; k < n; k++) {
        bool upper = b.top + k < middle;
        int row = middle - upper;
        double entry =
            row >= pairs[k].top && row < pairs[k].end ? division_column(d, &pairs[k])[row] : 0;
        pairs[k].z = entry * (upper ? root : copysign(root, coupling));
        pairs[k].root = -1;
    }
    interleave(pairs, middle - b.top, d->pairs + middle, b.end - middle, list);
    for (int k = 0; k < n; k++) {
        if (!(fabs(list[k].z) * root > d->negligible)) {
            insert(pairs, settled++, list[k]);
            continue;
        }
        if (poles > 0 && rotate_away(d, &list[poles - 1], &list[k]))
            insert(pairs, settled++, list[--poles]);
        list[poles++] = list[k];
    }
    memcpy(list + poles, pairs, (size_t)settled * sizeof *list);
    return poles;
}

/* ---- The merge ---- */

/* Row after row, as the product reads them fastest. */
static void pack_half(const struct division *d, struct pair *poles, struct mixed_rows *half)
{
    enum { AT_ONCE = 8 };
    for (int left = 0; left < half->count; left += AT_ONCE) {
        const double *columns[AT_ONCE];
        int count = (int)least(AT_ONCE, half->count - left);
        for (int k = 0; k < count; k++) {
            widen(d, &poles[half->first + left + k], half->top, half->end);
            columns[k] = division_column(d, &poles[half->first + left + k]);
        }
        for (int64_t i = half->top; i < half->end; i++)
            for (int k = 0; k < count; k++)
                half->entries[(i - half->top) * half->count + left + k] = columns[k][i];
    }
}

/* Puts the poles in the order of their halves, and copies their columns, which the new ones will
 * overwrite. */
static void gather_poles(const struct division *d, struct block b, struct conquest *c)
{
    int middle = middle_of(b), count = c->poles.count, placed = 0, starts[3], top = middle,
        end = middle;
    struct pair *ordered = d->pairs + b.top, *list = d->spare + b.top;
    struct poles poles = {count, c->poles.z + count, c->poles.z + 2 * (int64_t)count};
    for (int kind = 0; kind < 3; kind++) {
        starts[kind] = placed;
        for (int k = 0; k < count; k++) {
            if ((list[k].end > middle) + (list[k].top >= middle) != kind)
                continue;
            top = (int)least(top, list[k].top);
            end = (int)most(end, list[k].end);
            poles.d[placed] = c->poles.d[k];
            poles.z[placed] = c->poles.z[k];
            ordered[placed++] = list[k];
        }
    }
    int64_t n = d->t->n;
    double *packed = d->packed + (b.top < n / 2 ? 0 : n / 2 * n); /* for this half's thread */
    c->poles = poles;
    c->halves[0] = (struct mixed_rows){top, middle, 0, starts[2], packed};
    c->halves[1] = (struct mixed_rows){middle, end, starts[1], count - starts[1],
                                       packed + (int64_t)(middle - top) * starts[2]};
    pack_half(d, ordered, &c->halves[0]);
    pack_half(d, ordered, &c->halves[1]);
}

/* Leaves the block's pairs in order, with all their values. */
static struct conquest conquer(const struct division *d, struct block b)
{
    int64_t count = deflate(d, b);
    struct pair *list = d->spare + b.top;
    double *numbers = d->numbers + (int64_t)NUMBERS_IN_ROW * b.top;
    struct conquest c = {.roots = {numbers, numbers + count},
                         .poles = {(int)count, numbers + 2 * count, numbers + 3 * count}};
    for (int k = 0; k < count; k++) {
        c.poles.d[k] = list[k].value;
        c.poles.z[k] = list[k].z;
    }
    solve_secular_equation(d->kernels, &c.poles, &c.roots);
    gather_poles(d, b, &c);
    for (int k = 0; k < count; k++) {
        list[k].value = c.roots.origin[k] + c.roots.offset[k];
        list[k].root = k;
    }
    interleave(list, (int)count, list + count, b.end - b.top - (int)count, d->pairs + b.top);
    return c;
}

static void take_column(const struct division *d, const struct conquest *c, const double *lane,
                        struct pair *pair)
{
    double *column = division_column(d, pair);
    int top = c->halves[0].top, end = c->halves[1].end;
    for (int64_t i = top, group = d->kernels->group; i < end; i++)
        column[i] = lane[(i - top) * group];
    while (top + 1 < end && fabs(column[top]) < VANISHING)
        top++;
    while (top + 1 < end && fabs(column[end - 1]) < VANISHING)
        end--;
    pair->top = top;
    pair->end = end;
}

static void make_group(const struct division *d, const struct conquest *c, struct pair **pairs,
                       int count, double *space)
{
    int64_t group = d->kernels->group;
    double origin[WIDEST_GROUP], offset[WIDEST_GROUP], *product = space + c->poles.count * group;
    for (int lane = 0; lane < group; lane++) {
        origin[lane] = c->roots.origin[pairs[least(lane, count - 1)]->root];
        offset[lane] = c->roots.offset[pairs[least(lane, count - 1)]->root];
    }
    d->kernels->secular_vectors(&c->poles, &(struct roots){origin, offset}, space);
    for (const struct mixed_rows *half = c->halves; half < c->halves + 2; half++)
        d->kernels->multiply(
            &(struct group_product){.rows = half->end - half->top,
                                    .depth = half->count,
                                    .a = half->entries,
                                    .a_down = half->count,
                                    .a_across = 1,
                                    .b = space + half->first * group,
                                    .c = product + (half->top - c->halves[0].top) * group,
                                    .b_step = 1,
                                    .c_step = 1});
    for (int lane = 0; lane < count; lane++)
        take_column(d, c, product + lane, pairs[lane]);
}

static void make_columns(const struct division *d, const struct conquest *c, struct block range,
                         double *space)
{
    struct pair *pairs[WIDEST_GROUP];
    for (int k = range.top, count = 0; k < range.end; k++) {
        if (d->pairs[k].root >= 0)
            pairs[count++] = &d->pairs[k];
        if (count == d->kernels->group || (count > 0 && k + 1 == range.end)) {
            make_group(d, c, pairs, count, space);
            count = 0;
        }
    }
}

/* ---- The tree ---- */

/* The cuts take their couplings off the diagonal. */
static void solve_by_ql(const struct division *d, struct block b)
{
    int n = b.end - b.top;
    int64_t ld = d->t->n;
    double diagonal[SMALLEST_DIVIDED], e[SMALLEST_DIVIDED], *q = d->q + b.top * (ld + 1);
    for (int k = 0; k < n; k++) {
        diagonal[k] = d->t->d[b.top + k] - (k == 0) * fabs(d->t->e[b.top - 1]) -
                      (k + 1 == n) * fabs(d->t->e[b.end - 1]);
        e[k] = k + 1 < n ? d->t->e[b.top + k] : 0;
        memset(q + k * ld, 0, (size_t)n * sizeof *q);
        q[k * ld + k] = 1;
    }
    iterate_ql(diagonal, e, n, d->negligible / 4, q, ld);
    for (int k = 0; k < n; k++)
        insert(d->pairs + b.top, k, (struct pair){diagonal[k], 0, b.top + k, b.top, b.end, -1});
}

static void solve_block(const struct division *d, struct block b, double *space)
{
    if (b.end - b.top < SMALLEST_DIVIDED) {
        solve_by_ql(d, b);
        return;
    }
    solve_block(d, half_of(b, 0), space);
    solve_block(d, half_of(b, 1), space);
    struct conquest c = conquer(d, b);
    make_columns(d, &c, b, space);
}

void division_solve_half(const struct division *d, int half, double *space)
{
    struct block all = {0, d->t->n};
    if (all.end >= SMALLEST_DIVIDED)
        solve_block(d, half_of(all, half), space);
    else if (half == 0)
        solve_by_ql(d, all);
}

void division_join(struct division *d)
{
    if (d->t->n >= SMALLEST_DIVIDED)
        d->last = conquer(d, (struct block){0, d->t->n});
}

void division_make_columns(const struct division *d, int first, int end, double *space)
{
    make_columns(d, &d->last, (struct block){first, end}, space);
}
