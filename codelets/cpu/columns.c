#include "codelets/cpu/columns.h"

#include <string.h>

/* The loader picks the copy for the CPU at hand, earlier than TSan can bear. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define WIDEST __attribute__((target_clones("avx2", "default"), optimize("O3")))
#else
#define WIDEST
#endif

enum { LANES = 16, ROW_BAND = 256, TURN_BAND = 48, WIDEST_SOLVE = 64, GATHER_BATCH = 256 };

struct loops {
    void (*add[2])(void *, const void *, int64_t, double, double);
    double (*dot)(const void *, const void *, int64_t);
    void (*substitute)(void *, const void *, int64_t, int64_t, const double *, int, double);
    void (*combine)(void *, const void *, int64_t, double, double);
    void (*interleave)(void *, const void *, const void *, int64_t, double);
    void (*turn)(void *, const void *, int64_t, int, int, bool);
    double (*largest)(const void *, int64_t);
    void (*rotate)(void *, int64_t, double, double);
};

#define REAL float
#define BITS int32_t
#define ALL_BUT_SIGN INT32_MAX
#define NAME(name) name##_in_float
#include "codelets/cpu/column_loops.h"
#undef REAL
#undef NAME
#undef BITS
#undef ALL_BUT_SIGN
#define REAL double
#define BITS int64_t
#define ALL_BUT_SIGN INT64_MAX
#define NAME(name) name##_in_double
#include "codelets/cpu/column_loops.h"

static const struct loops *loops_for(struct window w)
{
    return is_double(type_of(w)) ? &loops_in_double : &loops_in_float;
}

static bool has_plain_columns(struct window w)
{
    return w.shape.down == 1 && !(w.shape.conjugate && is_complex(type_of(w)));
}

static int64_t reals_in_column(struct window w)
{
    return (int64_t)w.shape.rows << is_complex(type_of(w));
}

/* C = A, where just one of them is an adjoint; or only the part above the diagonal. The rows of A
 * stay in the cache for a band of them. */
static void copy_across(struct window c, struct window a, bool upper)
{
    if (c.shape.conjugate) {
        c = flipped(c);
        a = flipped(a);
    }
    int64_t size = (int64_t)scalar_size(type_of(c));
    char *column = first_entry(c), *row = first_entry(a);
    for (int top = 0; top < c.shape.rows; top += TURN_BAND)
        for (int j = upper ? top : 0; j < c.shape.cols; j++)
            loops_for(c)->turn(column + j * c.shape.across * size, row + j * size, a.shape.down,
                               top, (int)least(top + TURN_BAND, upper ? j : c.shape.rows),
                               is_complex(type_of(c)));
}

static bool mirror(struct window c)
{
    if (c.shape.conjugate)
        return false;
    copy_across(c, flipped(c), true);
    for (int j = 0; j < c.shape.cols && is_complex(type_of(c)); j++)
        put(c, j, j, number(get(c, j, j).re, 0));
    return true;
}

static bool is_turned_copy(const struct call *call)
{
    struct shape c = call->w[0].shape, a = call->w[1].shape, turned = c.conjugate ? c : a,
                 plain = c.conjugate ? a : c;
    return c.type == a.type && c.conjugate != a.conjugate && turned.across == 1 &&
           plain.down == 1 && call->p.alpha.im == 0 && call->p.beta == 0;
}

static bool is_contiguous(struct window w)
{
    return w.shape.across == w.shape.rows;
}

/* C = alpha A diag(d) + beta C, for a real d if there is one. */
static bool add(struct window c, struct window a, const struct window *d, struct number alpha,
                double beta)
{
    if (!has_plain_columns(c) || !has_plain_columns(a) || alpha.im != 0 ||
        is_complex(type_of(c)) != is_complex(type_of(a)) || (d && is_complex(type_of(*d))))
        return false;
    if (!d && is_contiguous(c) && is_contiguous(a) &&
        (int64_t)c.shape.rows * c.shape.cols <= INT32_MAX) {
        c.shape.rows *= c.shape.cols;
        c.shape.cols = 1;
    }
    for (int j = 0; j < c.shape.cols; j++)
        loops_for(c)->add[is_double(type_of(a))](entry_address(c, 0, j), entry_address(a, 0, j),
                                                 reals_in_column(c),
                                                 d ? alpha.re * get(*d, 0, j).re : alpha.re, beta);
    return true;
}

static bool scale(struct window c, double beta)
{
    if (beta != 0 || !has_plain_columns(c))
        return beta == 1 || (beta != 0 && add(c, c, NULL, number(beta, 0), 0));
    int together = is_contiguous(c) ? c.shape.cols : 1;
    for (int j = 0; j < c.shape.cols; j += together)
        memset(entry_address(c, 0, j), 0,
               (size_t)c.shape.rows * (size_t)together * scalar_size(type_of(c)));
    return true;
}

static bool add_units(const struct call *call)
{
    struct window c = call->w[0];
    if (!scale(c, call->p.beta))
        return false;
    for (int j = 0; j < c.shape.cols; j++) {
        int64_t i = (int64_t)get(call->w[1], 0, j).re - call->p.row;
        if (i >= 0 && i < c.shape.rows)
            put(c, (int)i, j, plus(get(c, (int)i, j), call->p.alpha));
    }
    return true;
}

/* The real part of a complex dot product is the dot product of the columns as real numbers. */
static bool add_dots(const struct call *call)
{
    struct window d = call->w[0], a = call->w[1], b = call->w[2];
    if (!has_plain_columns(a) || !has_plain_columns(b) || a.shape.type != b.shape.type ||
        is_complex(type_of(d)))
        return false;
    for (int j = 0; j < a.shape.cols; j++) {
        double dot =
            loops_for(a)->dot(entry_address(a, 0, j), entry_address(b, 0, j), reals_in_column(a));
        put(d, 0, j, number(get(d, 0, j).re + call->p.alpha.re * dot, 0));
    }
    return true;
}

struct move {
    int to, from;
};

/* The columns of an adjoint are rows in memory, so they are read a band at a time. */
KERNEL void gather_across(struct window c, struct window a, const struct move *moves, int count,
                          int type)
{
    c.shape.type = a.shape.type = type;
    for (int top = 0; top < c.shape.rows; top += LANES)
        for (int k = 0; k < count; k++)
            for (int i = top, end = (int)least(top + LANES, c.shape.rows); i < end; i++)
                put(c, i, moves[k].to, get(a, i, moves[k].from));
}

static void move_columns(struct window c, struct window a, const struct move *moves, int count)
{
    if (c.shape.type != a.shape.type || (has_plain_columns(c) && has_plain_columns(a)))
        for (int k = 0; k < count; k++)
            copy_window(columns_of(c, moves[k].to, 1), columns_of(a, moves[k].from, 1));
    else if (type_of(c) == QEIG_FLOAT)
        gather_across(c, a, moves, count, QEIG_FLOAT);
    else if (type_of(c) == QEIG_DOUBLE)
        gather_across(c, a, moves, count, QEIG_DOUBLE);
    else
        gather_across(c, a, moves, count, c.shape.type);
}

static bool gather(const struct call *call)
{
    struct window c = call->w[0], a = call->w[1];
    struct move moves[GATHER_BATCH];
    int count = 0;
    for (int j = 0; j < c.shape.cols; j++) {
        int64_t source = (int64_t)get(call->w[2], 0, j).re - call->p.extra;
        if (source >= 0 && source < a.shape.cols)
            moves[count++] = (struct move){j, (int)source};
        if (count == GATHER_BATCH || j + 1 == c.shape.cols) {
            move_columns(c, a, moves, count);
            count = 0;
        }
    }
    return true;
}

double largest_part(struct window column)
{
    return loops_for(column)->largest(first_entry(column), reals_in_column(column));
}

/* Few stretches of a column hold anything near its largest entry so far. */
static bool find_peaks(const struct call *call)
{
    struct window peaks = call->w[0], a = call->w[1];
    for (int j = 0; j < a.shape.cols && has_plain_columns(a); j++) {
        for (int top = 0; top < a.shape.rows; top += TURN_BAND) {
            struct window w[] = {columns_of(peaks, j, 1),
                                 part(a, top, j, (int)least(TURN_BAND, a.shape.rows - top), 1)};
            double part = largest_part(w[1]);
            if (part * part * (1 + is_complex(type_of(a))) > square(get(w[0], 0, 0)))
                entry_peaks(w, &(struct scalars){call->p.alpha, .row = call->p.row + top}, 0, 0);
        }
    }
    return has_plain_columns(a);
}

static bool orient(const struct call *call)
{
    struct window c = call->w[0];
    for (int j = 0; j < c.shape.cols && has_plain_columns(c); j++) {
        struct window column = columns_of(c, j, 1);
        struct number peak = get(call->w[1], 0, j);
        double size = sqrt(square(peak));
        int64_t i = (int64_t)get(call->w[1], 1, j).re - call->p.row;
        if (is_complex(type_of(c)) && size > 0)
            loops_for(c)->rotate(first_entry(column), c.shape.rows, peak.re / size,
                                 -peak.im / size);
        else if (peak.re < 0)
            scale(column, -1);
        if (call->p.extra && i >= 0 && i < c.shape.rows)
            entry_orient(call->w, &call->p, (int)i, j);
    }
    return has_plain_columns(c);
}

bool run_by_columns(enum entry_kernel which, const struct call *call)
{
    const struct window *w = call->w;
    switch (which) {
    case ENTRY_fill:
        return square(call->p.alpha) == 0 && scale(w[0], call->p.beta);
    case ENTRY_add:
        if (!is_turned_copy(call))
            return add(w[0], w[1], NULL, call->p.alpha, call->p.beta);
        copy_across(w[0], w[1], false);
        return scale(w[0].shape.conjugate ? flipped(w[0]) : w[0], call->p.alpha.re);
    case ENTRY_mirror:
        return mirror(w[0]);
    case ENTRY_peaks:
        return find_peaks(call);
    case ENTRY_orient:
        return orient(call);
    case ENTRY_scale_columns:
        return add(w[0], w[1], &w[2], call->p.alpha, call->p.beta);
    case ENTRY_rescale:
        return add(w[0], w[0], &w[1], number(1, 0), 0);
    case ENTRY_units:
        return add_units(call);
    case ENTRY_dots:
        return add_dots(call);
    case ENTRY_gather:
        return gather(call);
    default:
        return false;
    }
}

bool solve_real_columns(struct window x, struct window l)
{
    double factors[WIDEST_SOLVE];
    if (is_complex(type_of(x)) || x.shape.cols > WIDEST_SOLVE)
        return false;
    for (int top = 0; top < x.shape.rows; top += ROW_BAND) {
        for (int j = 0; j < x.shape.cols; j++) {
            for (int k = 0; k < j; k++)
                factors[k] = get(l, j, k).re;
            loops_for(x)->substitute(entry_address(x, top, j), entry_address(x, top, 0),
                                     x.shape.across, least(ROW_BAND, x.shape.rows - top), factors,
                                     j, get(l, j, j).re);
        }
    }
    return true;
}

void combine_parts(struct window plane, struct window w, double re, double im)
{
    for (int j = 0; j < w.shape.cols; j++)
        loops_for(w)->combine(entry_address(plane, 0, j), entry_address(w, 0, j), w.shape.rows, re,
                              im);
}

void add_planes(struct window c, struct window re, struct window im, double beta, bool lower)
{
    for (int j = 0; j < c.shape.cols; j++) {
        int i = lower ? j : 0;
        loops_for(c)->interleave(entry_address(c, i, j), entry_address(re, i, j),
                                 entry_address(im, i, j), c.shape.rows - i, beta);
    }
}
