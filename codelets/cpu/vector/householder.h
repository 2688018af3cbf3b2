/* Straight to a tridiagonal matrix. One pass over the triangle does the last reflector's update and
 * the next one's product. Here a cell holds consecutive rows of one column, and the blocks on the
 * diagonal are kept whole, so that no loop has a remainder.
 * The fused pass: Van Zee, van de Geijn, Quintana-Orti and Elizondo, ACM Trans. Math. Softw. 39
 * (2012). */
#include <sched.h>
#include <string.h>

#include "base/tuning.h"
#include "codelets/cpu/vector/cells.h"

/* Columns that share the loads of a pass. Their sums hide each other's latency. */
enum { TOGETHER = (LANES < 4 ? LANES : 4) / PARTS };

/* Below this sum of squares, a column counts as clear. */
#define CLEAR 1e-280

struct column {
    double *part[PARTS];
};

KERNEL struct column column_of(double *const planes[2], int64_t offset)
{
    struct column c;
    UNROLLED for (int k = 0; k < PARTS; k++) c.part[k] = planes[k] + offset;
    return c;
}

KERNEL cell cell_at(struct column c, int i)
{
    return make_cell(*(vec *)(c.part[RE] + i), *(vec *)(c.part[IM] + i));
}

KERNEL void set_cell(struct column c, int i, cell z)
{
    UNROLLED for (int k = 0; k < PARTS; k++) * (vec *)(c.part[k] + i) = z.part[k];
}

KERNEL cell spread_at(struct column c, int i)
{
    return make_cell(spread(c.part[RE][i]), spread(c.part[IM][i]));
}

KERNEL int top_of(int i)
{
    return i & -LANES;
}

KERNEL int padded(int n)
{
    return top_of(n + LANES - 1);
}

/* ---- Import ---- */

KERNEL void mirror_in(const struct householder *h, struct window a, bool upper, int type)
{
    a.shape.type = type;
    a.shape.down = 1;
    a.shape.conjugate = 0;
    int64_t ld = h->ld;
    double *restrict re = h->whole[RE], *im = h->whole[IM]; // NOLINT(*DeadStores): if A is real
    for (int left = 0; left < h->n; left += 8) { /* a cache line of each mirrored row at a time */
        for (int i = upper ? 0 : left, end = upper ? (int)least(h->n, left + 8) : h->n; i < end;
             i++) {
            for (int j = upper && i > left ? i : left,
                     last = (int)least(left + 7, upper ? h->n - 1 : i);
                 j <= last; j++) {
                struct number z = get(a, i, j);
                if (COMPLEX) {
                    im[j + i * ld] = -z.im;
                    im[i + j * ld] = i == j ? 0 : z.im;
                }
                re[j + i * ld] = re[i + j * ld] = z.re;
            }
        }
    }
}

static double import(const struct householder *h, struct window a, bool upper)
{
    int m = padded(h->n);
    for (int j = 0; j < h->n; j++)
        set_cell(column_of(h->whole, (int64_t)j * h->ld), m - LANES, zero_cell());
    if (is_double((qeig_type)a.shape.type))
        mirror_in(h, a, upper, 2 * COMPLEX + 1);
    else
        mirror_in(h, a, upper, 2 * COMPLEX);
    vec largest = {0}, poison = {0};
    for (int j = 0; j < h->n; j++) {
        struct column from = column_of(h->whole, (int64_t)j * h->ld),
                      to = column_of(h->work, (int64_t)j * h->ld);
        for (int i = j & -LARGEST_JOIN; i < top_of(j); i += LANES)
            set_cell(to, i, zero_cell());
        for (int i = top_of(j); i < m; i += LANES) {
            cell z = cell_at(from, i);
            set_cell(to, i, z);
            UNROLLED for (int k = 0; k < PARTS; k++)
            {
                largest = larger(largest, magnitude(z.part[k]));
                poison = (vec)((bits)poison | ~(bits)(magnitude(z.part[k]) < INFINITY));
            }
        }
    }
    double size = 0;
    UNROLLED for (int k = 0; k < LANES; k++) size = largest[k] > size ? largest[k] : size;
    return any((bits)poison) ? NAN : size;
}

static void average(const struct householder *h)
{
    int64_t ld = h->ld;
    for (int k = 0; k < PARTS; k++) {
        double *a = h->work[k], sign = k ? -1 : 1;
        for (int left = 0; left < h->n; left += 8)
            for (int i = left; i < h->n; i++)
                for (int j = left; j < left + 8 && j <= i; j++)
                    a[i + j * ld] = (a[i + j * ld] + sign * a[j + i * ld]) / 2;
        for (int j = 0; j < h->n; j++)
            for (int i = j & -LARGEST_JOIN; i < j; i++)
                a[i + j * ld] = i < top_of(j) ? 0 : sign * a[j + i * ld];
    }
}

/* ---- Reduction ---- */

/* The last reflector v with its w, and the next one u with its product y. */
struct pass {
    struct column v, w, u, y;
    int m;
};

/* A -= v w^H + w v^H, and then y += A u, in `count` columns from j on. */
KERNEL void pass_over(const struct householder *h, struct pass p, int j, int count)
{
    struct column a[TOGETHER];
    cell v[TOGETHER], w[TOGETHER], u[TOGETHER], sum[TOGETHER];
    int i = top_of(j);
    UNROLLED for (int c = 0; c < count; c++)
    {
        a[c] = column_of(h->work, (int64_t)(j + c) * h->ld);
        v[c] = spread_at(p.v, j + c);
        w[c] = spread_at(p.w, j + c);
        u[c] = spread_at(p.u, j + c);
        cell x =
            minus_dot(minus_dot(cell_at(a[c], i), w[c], cell_at(p.v, i)), v[c], cell_at(p.w, i));
        set_cell(a[c], i, x);
        sum[c] = plus_dot(zero_cell(), x, cell_at(p.u, i));
    }
    for (i += LANES; i < p.m; i += LANES) {
        cell vi = cell_at(p.v, i), wi = cell_at(p.w, i), ui = cell_at(p.u, i), yi = cell_at(p.y, i);
        UNROLLED for (int c = 0; c < count; c++)
        {
            cell x = minus_dot(minus_dot(cell_at(a[c], i), w[c], vi), v[c], wi);
            set_cell(a[c], i, x);
            sum[c] = plus_dot(sum[c], x, ui);
            yi = plus_product(yi, x, u[c]);
        }
        set_cell(p.y, i, yi);
    }
    UNROLLED for (int c = 0; c < count; c++) UNROLLED for (int k = 0; k < PARTS; k++)
        p.y.part[k][j + c] += total(sum[c].part[k]);
}

struct half {
    struct pass p;
    int first, end;
    bool forward;
};

/* Long passes go to and fro, so each starts with what the last one left in the cache. Short ones go
 * back, so that no vector of y is read just after one of its numbers is set. */
static void pass_half(const struct householder *h, const struct half *half)
{
    struct pass p = half->p;
    for (int i = top_of(half->first); i < p.m; i += LANES)
        set_cell(p.y, i, zero_cell());
    for (int first = half->first, end = half->end, count; first < end;) {
        count = (half->forward ? first : end) % TOGETHER || end - first < TOGETHER ? 1 : TOGETHER;
        int j = half->forward ? first : end - count;
        if (count == TOGETHER)
            pass_over(h, p, j, TOGETHER);
        else
            pass_over(h, p, j, 1);
        first += half->forward ? count : 0;
        end -= half->forward ? 0 : count;
    }
}

static bool take_offer(const struct householder *h)
{
    int open = OFFER_OPEN;
    if (h->offer->state != OFFER_OPEN ||
        !atomic_compare_exchange_strong(&h->offer->state, &open, OFFER_TAKEN))
        return false;
    pass_half(h, h->offer->half);
    atomic_store_explicit(&h->offer->state, OFFER_NONE, memory_order_release);
    return true;
}

/* The other thread may be waiting for this core. */
KERNEL void linger(unsigned spins)
{
    if (spins % 16384 == 0)
        sched_yield();
}

static void help(const struct householder *h)
{
    while (h->offer->state != OFFER_OVER)
        for (unsigned spins = 1; h->offer->state != OFFER_OVER && !take_offer(h); spins++)
            linger(spins);
}

/* The last 1 / sqrt(2) of the columns hold half of the triangle. */
static void pass_in_halves(const struct householder *h, struct pass p, int first)
{
    double *planes[] = {h->space, h->space + h->ld};
    struct half other = {p, (h->n - (h->n - first) * 7 / 10) & -8, h->n, first % 2};
    other.p.y = column_of(planes, 6 * (int64_t)h->ld);
    h->offer->half = &other;
    atomic_store_explicit(&h->offer->state, OFFER_OPEN, memory_order_release);
    pass_half(h, &(struct half){p, first, other.first, other.forward});
    take_offer(h);
    for (unsigned spins = 1; h->offer->state != OFFER_NONE; spins++)
        linger(spins);
    for (int i = other.first; i < p.m; i += LANES)
        set_cell(p.y, i, cell_sum(cell_at(p.y, i), cell_at(other.p.y, i)));
}

/* Leaves the w of the reflector u. */
static void pass(const struct householder *h, struct pass p, int first)
{
    if ((h->n - first) * PARTS >= HALVED_PASS_FROM)
        pass_in_halves(h, p, first);
    else
        pass_half(h, &(struct half){p, first, h->n, false});
    vec along = {0};
    for (int i = top_of(first); i < p.m; i += LANES)
        along = real_dot(along, cell_at(p.u, i), cell_at(p.y, i));
    vec half = spread(-total(along) / 2);
    for (int i = top_of(first); i < p.m; i += LANES)
        set_cell(p.w, i, cell_sum(cell_at(p.y, i), cell_scaled(half, cell_at(p.u, i))));
}

KERNEL vec row_numbers(int first)
{
    vec rows;
    UNROLLED for (int k = 0; k < LANES; k++) rows[k] = k;
    return rows + (double)first;
}

KERNEL cell only_where(bits mask, cell z)
{
    return make_cell(pick(mask, z.part[RE], spread(0)), pick(mask, z.part[IM], spread(0)));
}

/* Gives column k the last update. Returns the sum of squares below its first entry to be kept. */
KERNEL double update_column(struct pass p, int k)
{
    cell v = spread_at(p.v, k), w = spread_at(p.w, k);
    vec squares = {0};
    for (int i = top_of(k); i < p.m; i += LANES) {
        cell x = minus_dot(minus_dot(cell_at(p.u, i), w, cell_at(p.v, i)), v, cell_at(p.w, i));
        set_cell(p.u, i, x);
        x = i > k + 1 ? x : only_where((bits)(row_numbers(i) > k + 1.0), x);
        squares = real_dot(squares, x, x);
    }
    return total(squares);
}

/* Column k becomes the reflector that clears it, or zero if it is clear. Returns the entry that
 * stays below the diagonal. */
KERNEL struct number make_reflector(struct pass p, int k, struct number lead, double tail)
{
    double size = COMPLEX ? sqrt(square(lead)) : fabs(lead.re), norm = sqrt(square(lead) + tail);
    double scale = tail > CLEAR ? 1 / sqrt(norm * (norm + size)) : 0;
    struct number phase =
        COMPLEX && size > 1e-140 ? scaled(1 / size, lead) : number(copysign(1, lead.re), 0);
    cell head = make_cell(spread(phase.re * (size + norm)), spread(phase.im * (size + norm)));
    for (int i = top_of(k); i < p.m; i += LANES) {
        cell x = cell_at(p.u, i);
        if (i <= k + 1)
            x = cell_sum(only_where((bits)(row_numbers(i) > k + 1.0), x),
                         only_where((bits)(row_numbers(i) == k + 1.0), head));
        set_cell(p.u, i, cell_scaled(spread(scale), x));
    }
    return tail > CLEAR ? scaled(-norm, phase) : lead;
}

static int tridiagonalise(const struct householder *h, double negligible)
{
    int64_t ld = h->ld;
    double *planes[] = {h->space, h->space + ld};
    memset(h->space, 0, (size_t)(6 * ld) * sizeof *h->space);
    struct pass p = {.v = column_of(planes, 0),
                     .w = column_of(planes, 2 * ld),
                     .y = column_of(planes, 4 * ld),
                     .m = padded(h->n)};
    bool pending = false;
    int reflectors = 0;
    double longest = 0; /* of T's rows so far, squared */
    for (int k = 0; k < h->n; k++, p.v = p.u) {
        p.u = column_of(h->work, k * ld);
        double tail = update_column(p, k);
        h->d[k] = p.u.part[RE][k];
        if (k + 1 == h->n)
            break;
        tail = tail > negligible * negligible * longest ? tail : 0;
        struct number coupling = make_reflector(
            p, k, number(p.u.part[RE][k + 1], COMPLEX ? p.u.part[IM][k + 1] : 0), tail);
        h->e[k] = coupling.re;
        if (COMPLEX)
            h->imaginary[k] = coupling.im;
        if (pending || tail > CLEAR)
            pass(h, p, k + 1);
        pending = tail > CLEAR;
        reflectors = pending ? k + 1 : reflectors;
        double length = h->d[k] * h->d[k] + square(coupling);
        longest = length > longest ? length : longest;
    }
    return reflectors;
}

/* ---- Blocks of reflectors ---- */

static void expand_to_real(const struct householder *h, const struct reflectors *q)
{
    for (int64_t k = 0; 2 * k < q->count; k++) {
        struct column u = column_of(h->work, k * h->ld);
        double *restrict plain = q->u + 2 * k * q->ld, *restrict turned = plain + q->ld;
        for (int64_t i = k & -LARGEST_JOIN; i < padded(h->n); i++) {
            plain[2 * i] = turned[2 * i + 1] = u.part[RE][i];
            plain[2 * i + 1] = u.part[IM][i];
            turned[2 * i] = -u.part[IM][i];
        }
    }
}

/* y = u - Y (U^T u), over the four reflectors from `earlier` on, or as many as come before u. */
KERNEL void join_with(const struct reflectors *q, int64_t own, int64_t earlier, int first,
                      int count)
{
    const vec *u = (const vec *)(q->u + own * q->ld),
              *others = (const vec *)(q->u + earlier * q->ld);
    vec *y = (vec *)(q->y + own * q->ld), *before = (vec *)(q->y + earlier * q->ld), along[4] = {0};
    int64_t ld = q->ld / LANES, end = padded(q->rows) / LANES;
    for (int64_t i = first / LANES; i < end; i++)
        UNROLLED for (int c = 0; c < count; c++) along[c] += others[c * ld + i] * u[i];
    UNROLLED for (int c = 0; c < count; c++) along[c] = spread(total(along[c]));
    for (int64_t i = first / LANES; i < end; i++) {
        vec sum = y[i];
        UNROLLED for (int c = 0; c < count; c++) sum -= along[c] * before[c * ld + i];
        y[i] = sum;
    }
}

static void join(const struct householder *h, const struct reflectors *q)
{
    if (COMPLEX)
        expand_to_real(h, q);
    for (int k = 0; k < q->count; k++) {
        int earlier = k / q->block * q->block, first = top_of(earlier);
        int64_t at = (int64_t)k * q->ld + first;
        memcpy(q->y + at, q->u + at, (size_t)(padded(q->rows) - first) * sizeof *q->y);
        for (; earlier + 4 <= k; earlier += 4)
            join_with(q, k, earlier, first, 4);
        if (k - earlier == 3)
            join_with(q, k, earlier, first, 3);
        else if (k - earlier == 2)
            join_with(q, k, earlier, first, 2);
        else if (k - earlier == 1)
            join_with(q, k, earlier, first, 1);
    }
}
