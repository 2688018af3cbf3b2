/* Cholesky QR of the columns that stand well clear of those before them. They come as unit vectors,
 * less what a projection took, so a pivot is the share of new direction that a column brings.
 * Repeated passes: Fukaya, Nakatsukasa, Yanagisawa and Yamamoto, CholeskyQR2 (ScalA 2014). */
#include "codelets/band.h"
#include "codelets/cpu/packed.h"

/* A column with a smaller pivot would magnify its errors too much. */
static const double LEAST_PIVOT = 0.05;

/* Within this of I, a Gram matrix changes no residual by much, and one pass is exact. */
static const double NEARLY_ORTHONORMAL = 0.01;

struct factoring {
    struct window x, gram, inverse;
    double (*scores)[SCORE_COUNT];
};

static bool is_live(const struct factoring *s, int j)
{
    return s->scores[j][SCORE_STATE] == TRIAL_ACCEPTED || s->scores[j][SCORE_STATE] == TRIAL_STALE;
}

static double distance_from_orthonormal(const struct factoring *s)
{
    double sum = 0;
    for (int j = 0; j < s->gram.shape.cols; j++)
        for (int i = j; i < s->gram.shape.cols; i++)
            sum += square(plus(get(s->gram, i, j), number(-(i == j && is_live(s, j)), 0)));
    return sqrt(sum);
}

/* Column `to` -= factor times column `from`, in rows `first` to `end - 1`. */
KERNEL void subtract(struct window w, int to, struct number factor, int from, int first, int end)
{
    for (int i = first; i < end; i++)
        put(w, i, to, plus(get(w, i, to), scaled(-1, times(factor, get(w, i, from)))));
}

/* Eliminates in the Gram matrix, and does the same to the columns of I, so X `inverse` is the
 * result.
 */
KERNEL void eliminate(struct factoring s, qeig_type type)
{
    int n = s.gram.shape.cols;
    s.gram.shape = s.inverse.shape = dense(NULL, type, n, n).shape;
    for (int j = 0; j < n; j++) {
        double pivot = get(s.gram, j, j).re;
        bool kept = is_live(&s, j) && pivot > LEAST_PIVOT;
        put(s.inverse, j, j, number(1, 0));
        for (int k = j + 1; kept && k < n; k++) {
            struct number factor = scaled(1 / pivot, conjugate(get(s.gram, k, j)));
            subtract(s.gram, k, factor, j, k, n);
            subtract(s.inverse, k, factor, j, 0, j + 1);
        }
        for (int i = 0; i <= j; i++)
            put(s.inverse, i, j, scaled(kept ? 1 / sqrt(pivot) : 0, get(s.inverse, i, j)));
        if (!kept && is_live(&s, j))
            s.scores[j][SCORE_STATE] = TRIAL_DROPPED;
    }
}

/* In place, since the packed rows are a copy. */
static void apply_inverse(const struct call *call, const struct factoring *s, char *memory)
{
    enum { STEP = 12 }; /* `inverse` is upper triangular, so its earlier columns have fewer terms */
    int n = s->x.shape.cols;
    for (int top = 0; top < s->x.shape.rows; top += ROWS_AT_ONCE) {
        struct window x = rows_of(s->x, top, (int)least(ROWS_AT_ONCE, s->x.shape.rows - top));
        struct packed rows =
            take_packed(&(char *){memory}, call->unit, type_of(x), x.shape.rows, n, true);
        pack_into(rows, 1, x);
        for (int j = 0; j < n; j += STEP) {
            int count = (int)least(STEP, n - j);
            packed_times(packed_part(rows, 0, 0, x.shape.rows, j + count),
                         columns_of(s->inverse, j, count), 0, columns_of(x, j, count));
        }
    }
}

/* Finds `inverse` from the Gram matrix. Returns whether X is still far from orthonormal. */
static bool factor(const struct factoring *s)
{
    bool far = !(distance_from_orthonormal(s) < NEARLY_ORTHONORMAL);
    for (int j = 0; far && j < s->gram.shape.cols; j++)
        if (is_live(s, j))
            s->scores[j][SCORE_STATE] = TRIAL_STALE;
    fill_window(s->inverse, 0);
    if (is_complex(type_of(s->gram)))
        eliminate(*s, QEIG_COMPLEX_DOUBLE);
    else
        eliminate(*s, QEIG_DOUBLE);
    return far;
}

qeig_status cpu_gram_factor(const struct call *call)
{
    struct factoring s = {.gram = call->w[0], .scores = first_entry(call->w[1])};
    qeig_type type = type_of(s.gram);
    int n = s.gram.shape.cols;
    s.inverse = dense(scratch_of(SLOT_KERNEL, dense_bytes(type, n, n)), type, n, n);
    if (!s.inverse.data)
        return QEIG_ERROR_MEMORY;
    factor(&s);
    copy_window(s.gram, s.inverse);
    return QEIG_OK;
}

qeig_status cpu_cholesky_qr(const struct call *call)
{
    struct factoring s = {call->w[0], .scores = first_entry(call->w[1])};
    qeig_type type = type_of(s.x);
    int n = s.x.shape.cols;
    char *memory =
        scratch_of(SLOT_KERNEL, 2 * dense_bytes(type, n, n) + packed_bytes(type, ROWS_AT_ONCE, n));
    if (!memory)
        return QEIG_ERROR_MEMORY;
    s.gram = take_dense(&memory, type, n, n);
    s.inverse = take_dense(&memory, type, n, n);
    bool far = true;
    for (int pass = 0; far && pass < MOST_CHOLESKY_PASSES; pass++) {
        if (!multiply_in(call, 1, flipped(s.x), s.x, 0, s.gram))
            return QEIG_ERROR_MEMORY;
        far = factor(&s);
        apply_inverse(call, &s, memory);
    }
    return QEIG_OK;
}
