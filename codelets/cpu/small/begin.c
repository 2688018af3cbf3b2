/* From the caller's matrix to T, and which of its values are wanted. */
#include "codelets/cpu/small/small.h"

static double *take(double **memory, int64_t count)
{
    double *piece = *memory;
    *memory += divide_up(count, MAX_LANES) * MAX_LANES;
    return piece;
}

/* Columns that lie a power of two apart compete for the same places in the cache. */
static int leading_dimension(int n)
{
    int ld = (int)divide_up(n, MAX_LANES) * MAX_LANES;
    return ld + (ld % 32 == 0 && ld > 32 ? MAX_LANES : 0);
}

static int reflectors_in_block(int rows)
{
    return rows < JOIN_8_FROM ? 4 : rows < JOIN_16_FROM ? 8 : LARGEST_JOIN;
}

static void lay_out_dense(struct small *s, double **memory)
{
    struct householder *h = &s->h;
    int64_t square = (int64_t)h->ld * h->n, expanded = square * s->parts * s->parts;
    for (int k = 0; k < s->parts; k++) {
        h->whole[k] = take(memory, square);
        h->work[k] = take(memory, square);
    }
    h->space = take(memory, 8 * (int64_t)h->ld);
    s->q = (struct reflectors){.rows = s->parts * h->n,
                               .ld = s->parts * h->ld,
                               .block = reflectors_in_block(s->parts * h->n),
                               .y = take(memory, expanded)};
    s->q.u = s->parts > 1 ? take(memory, expanded) : h->work[0];
    s->v = take(memory, s->parts * square);
    for (int k = 0; s->request.b.data && k < s->parts; k++)
        s->overlap.whole[k] = take(memory, square);
    s->overlap.u = s->request.b.data ? take(memory, expanded) : NULL;
}

size_t small_bytes(const struct small_request *r)
{
    int64_t squares = (r->a.data ? (is_complex(r->type) ? 14 : 4) : 0) +
                      (r->b.data ? (is_complex(r->type) ? 6 : 2) : 0);
    return dense_bytes(QEIG_DOUBLE, leading_dimension(r->n), squares * r->n + 18);
}

static bool lay_out(struct small *s)
{
    const struct small_request *r = &s->request;
    int64_t ld = leading_dimension(r->n);
    double *memory = (double *)(r->memory ? r->memory : scratch_of(SLOT_LEAF, small_bytes(r)));
    if (!memory)
        return false;
    s->h = (struct householder){.n = r->n, .ld = (int)ld, .offer = &s->offer};
    s->h.d = take(&memory, ld);
    s->h.e = take(&memory, ld + 1) + 1;
    s->h.imaginary = take(&memory, ld);
    s->phases = s->parts > 1 ? take(&memory, 2 * ld) : NULL;
    s->values = take(&memory, ld);
    if (r->a.data)
        lay_out_dense(s, &memory);
    s->ld = s->parts * ld;
    return true;
}

static void scale_dense(const struct small *s)
{
    double scale = ldexp(1, -s->exponent);
    for (int k = 0; k < s->parts; k++)
        for (int64_t j = 0; j < s->h.n; j++)
            for (int64_t i = 0; i < s->h.n; i++) {
                s->h.whole[k][i + j * s->h.ld] *= scale;
                if (i >= (j & -LARGEST_JOIN))
                    s->h.work[k][i + j * s->h.ld] *= scale;
            }
}

static double import_tridiagonal(const struct small *s)
{
    double largest = 0, poison = 0;
    for (int k = 0; k < s->h.n; k++) {
        struct number below = k + 1 < s->h.n ? get(s->request.below, 0, k) : number(0, 0);
        s->h.d[k] = get(s->request.diagonal, 0, k).re;
        s->h.e[k] = below.re;
        s->h.imaginary[k] = below.im;
        largest = fmax(largest, fmax(fabs(s->h.d[k]), fmax(fabs(below.re), fabs(below.im))));
        poison += 0 * s->h.d[k] + 0 * below.re + 0 * below.im;
    }
    return largest + poison;
}

static double largest_beside_diagonal(const struct small *s, double *const whole[2], int64_t k,
                                      double enough)
{
    if (!s->request.a.data)
        return fmax(k ? hypot(s->h.e[k - 1], s->h.imaginary[k - 1]) : 0,
                    hypot(s->h.e[k], s->h.imaginary[k]));
    double largest = 0;
    for (int part = 0; part < s->parts; part++)
        for (int64_t i = 0; i < s->h.n && largest < enough; i++)
            largest = fmax(largest, fabs(whole[part][i + k * s->h.ld]));
    return largest;
}

/* By the rule of GRADED_SHARE, with another share. */
static bool has_small_row(const struct small *s, double *const whole[2], double share,
                          double largest)
{
    double enough = sqrt(share) * largest;
    for (int64_t k = 0; k < s->h.n; k++) {
        double diagonal = fabs(s->request.a.data ? whole[0][k + k * s->h.ld] : s->h.d[k]);
        double size = diagonal < share * largest
                          ? fmax(diagonal, largest_beside_diagonal(s, whole, k, enough))
                          : INFINITY;
        if (size > 0 && size < enough)
            return true;
    }
    return false;
}

/* D^H T D is real for D(k + 1) = D(k) e(k) / |e(k)|. */
static void take_out_phases(const struct small *s, double scale)
{
    struct number phase = number(1, 0);
    for (int64_t k = 0; k < s->h.n; k++) {
        s->phases[2 * k] = phase.re;
        s->phases[2 * k + 1] = phase.im;
        struct number e =
            k + 1 < s->h.n ? scaled(scale, number(s->h.e[k], s->h.imaginary[k])) : number(0, 0);
        double size = sqrt(square(e));
        if (size > 1e-140) {
            phase = times(phase, scaled(1 / size, e));
            phase = scaled(1.5 - square(phase) / 2, phase);
        }
        s->h.e[k] = size / scale;
    }
}

/* `scale` is what T still lacks of A's. */
static void normalise_tridiagonal(struct small *s, double scale)
{
    double *d = s->h.d, *e = s->h.e, longest = 0;
    int n = s->h.n;
    if (s->phases)
        take_out_phases(s, scale);
    e[-1] = e[n - 1] = 0;
    for (int k = 0; k < n; k++) {
        double length =
            square(number(scale * d[k], scale * e[k])) + scale * e[k - 1] * (scale * e[k - 1]);
        longest = length > longest ? length : longest;
    }
    s->t_size = longest > 0 ? ldexp(1, ilogb(longest) / 2) : 1;
    s->norm = sqrt(longest) / s->t_size;
    scale /= s->t_size;
    for (int k = 0; k < n; k++) {
        d[k] *= scale;
        e[k] *= scale;
    }
    s->t = (struct tridiagonal){.n = n, .d = d, .e = e};
    tridiagonal_prepare(&s->t, s->h.imaginary);
}

/* The number of T's values in [low, high), and in `first` those below. */
static int count_between(const struct small *s, double low, double high, int *first)
{
    double points[] = {fmin(fmax(low, s->t.low), s->t.high), fmax(fmin(high, s->t.high), s->t.low)};
    tridiagonal_count(s->request.kernels, &s->t, points, 2);
    *first = (int)points[0];
    return (int)fmax(0, points[1] - points[0]);
}

/* The edges move to T's scale, where they are raised as for any other matrix. */
static void find_wanted(struct small *s, bool graded)
{
    struct slice *want = &s->request.want;
    s->first = want->kind == BY_INDEX ? (int)want->first : 0;
    s->count = (want->kind == BY_INDEX ? (int)want->end : s->t.n) - s->first;
    if (want->kind != BY_VALUE)
        return;
    want->low = ldexp(want->low, -s->exponent) / s->t_size;
    want->high = ldexp(want->high, -s->exponent) / s->t_size;
    double resolution = resolution_for(QEIG_DOUBLE, s->t.n, s->norm);
    double blur = graded || s->request.delta < SINGLE_DELTA / 2
                      ? resolution
                      : resolution_for(s->request.type, s->t.n, s->norm);
    double raise = s->request.sharp_edges ? 0 : fmin(blur, (want->high - want->low) / 4);
    want->low += raise;
    want->high += raise;
    s->count = count_between(s, want->low - resolution - 1e-17, want->high + resolution + 1e-17,
                             &s->first);
}

bool small_wants_value_below(const struct small *s, double share)
{
    int first = 0, count = count_between(s, -share * s->norm, share * s->norm, &first);
    int slack = s->request.want.kind == BY_VALUE;
    return count > 0 && first < s->first + s->count + slack && first + count + slack > s->first;
}

/* A trial's last digits are those of its quotient with the caller's own entries. Where those are
 * T's, they reach far below a level's cut. */
static enum small_status plan_for_grading(struct small *s)
{
    double share = share_with_digits(s->request.digits);
    if (small_wants_value_below(s, s->request.a.data ? small_reach_of_quotients(s) : CLUSTER_WIDTH))
        return SMALL_DECLINED;
    s->graded = small_wants_value_below(s, share);
    s->makes_vectors |= s->graded;
    return SMALL_OK;
}

enum small_status small_begin(struct small *s, const struct small_request *request)
{
    *s = (struct small){.request = *request,
                        .parts = 1 + is_complex(request->type),
                        .makes_vectors = request->with_vectors};
    return lay_out(s) ? SMALL_OK : SMALL_NO_MEMORY;
}

static bool is_graded(const struct small *s, double share)
{
    return s->request.digits > 0 &&
           (has_small_row(s, s->h.whole, share, s->largest) ||
            (s->overlap.u && has_small_row(s, s->overlap.whole, share, s->overlap.largest)));
}

/* False if A is not finite, or too near the ends of its type. */
static bool take_matrix(struct small *s)
{
    const struct small_request *request = &s->request;
    const struct dense_kernels *dense = request->kernels->dense[s->parts - 1];
    if (s->overlap.u)
        dense->average(&s->h);
    else
        s->largest = request->a.data ? dense->import(&s->h, request->a, request->upper)
                                     : import_tridiagonal(s);
    int exponent = s->largest > 0 ? ilogb(s->largest) : 0,
        widest = is_double(request->type) ? 900 : 100;
    s->exponent = exponent > HARMLESS_EXPONENT || exponent < -HARMLESS_EXPONENT ? exponent : 0;
    return !isnan(s->largest) && exponent <= widest && exponent >= -widest;
}

static enum small_status import_and_reduce(struct small *s)
{
    const struct small_request *request = &s->request;
    const struct dense_kernels *dense = request->kernels->dense[s->parts - 1];
    if (s->status || !take_matrix(s))
        return s->status ? (enum small_status)s->status : SMALL_DECLINED;
    bool graded = is_graded(s, GRADED_SHARE);
    if (graded && request->a.data && request->want.kind == WHOLE &&
        is_graded(s, small_reach_of_quotients(s) / 4))
        return SMALL_DECLINED; /* as it would most likely be after the reduction */
    if (request->a.data) {
        if (s->exponent)
            scale_dense(s);
        s->q.count = s->parts * dense->tridiagonalise(&s->h, graded ? 0 : NEGLIGIBLE_COLUMN);
        s->offer.state = OFFER_OVER;
        dense->join(&s->h, &s->q);
    }
    normalise_tridiagonal(s, request->a.data ? 1 : ldexp(1, -s->exponent));
    find_wanted(s, graded);
    if (graded && plan_for_grading(s))
        return SMALL_DECLINED;
    return request->cautious || (request->localised && !s->graded) ? SMALL_CLUSTERED : SMALL_OK;
}

void small_reduce(struct small *s, const struct window *moved)
{
    if (atomic_exchange(&s->has_leader, true)) {
        s->request.kernels->dense[s->parts - 1]->help(&s->h);
        return;
    }
    s->request.a = moved ? *moved : s->request.a;
    s->status = (int)import_and_reduce(s);
    s->offer.state = OFFER_OVER;
}
