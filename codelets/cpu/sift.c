/* Cholesky QR of the columns that stand well clear of those before them. They come as unit vectors,
 * less what a projection took, so a pivot is the share of new direction that a column brings. */
#include "codelets/band.h"
#include "codelets/cpu/packed.h"

enum { ROWS_AT_ONCE = 256 };

/* A column with a smaller pivot would magnify its errors too much. */
static const double LEAST_PIVOT = 0.05;

/* Within this of I, a Gram matrix changes no residual by much, and one pass is exact. */
static const double NEARLY_ORTHONORMAL = 0.01;

struct sieve {
    struct window x, gram, turn;
    double (*scores)[SCORE_COUNT];
};

static bool is_live(const struct sieve *s, int j)
{
    return s->scores[j][SCORE_STATE] == TRIAL_ACCEPTED || s->scores[j][SCORE_STATE] == TRIAL_STALE;
}

static double distance_from_orthonormal(const struct sieve *s)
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

/* Eliminates in the Gram matrix, and does the same to the columns of I, so X `turn` is the result.
 */
KERNEL void eliminate(struct sieve s, qeig_type type)
{
    int n = s.gram.shape.cols;
    s.gram.shape = s.turn.shape = dense(NULL, type, n, n).shape;
    for (int j = 0; j < n; j++) {
        double pivot = get(s.gram, j, j).re;
        bool kept = is_live(&s, j) && pivot > LEAST_PIVOT;
        put(s.turn, j, j, number(1, 0));
        for (int k = j + 1; kept && k < n; k++) {
            struct number factor = scaled(1 / pivot, conjugate(get(s.gram, k, j)));
            subtract(s.gram, k, factor, j, k, n);
            subtract(s.turn, k, factor, j, 0, j + 1);
        }
        for (int i = 0; i <= j; i++)
            put(s.turn, i, j, scaled(kept ? 1 / sqrt(pivot) : 0, get(s.turn, i, j)));
        if (!kept && is_live(&s, j))
            s.scores[j][SCORE_STATE] = TRIAL_DROPPED;
    }
}

/* In place, since the packed rows are a copy. */
static void turn_columns(const struct call *call, const struct sieve *s, char *memory)
{
    enum { STEP = 12 }; /* `turn` is upper triangular, so its earlier columns have fewer terms */
    int n = s->x.shape.cols;
    for (int top = 0; top < s->x.shape.rows; top += ROWS_AT_ONCE) {
        struct window x = rows_of(s->x, top, (int)least(ROWS_AT_ONCE, s->x.shape.rows - top));
        struct packed rows =
            take_packed(&(char *){memory}, call->unit, type_of(x), x.shape.rows, n, true);
        pack_into(rows, 1, x);
        for (int j = 0; j < n; j += STEP) {
            int count = (int)least(STEP, n - j);
            packed_times(packed_part(rows, 0, 0, x.shape.rows, j + count),
                         columns_of(s->turn, j, count), 0, columns_of(x, j, count));
        }
    }
}

/* Finds `turn` from the Gram matrix. Returns whether X is still far from orthonormal. */
static bool sieve(const struct sieve *s)
{
    bool far = !(distance_from_orthonormal(s) < NEARLY_ORTHONORMAL);
    for (int j = 0; far && j < s->gram.shape.cols; j++)
        if (is_live(s, j))
            s->scores[j][SCORE_STATE] = TRIAL_STALE;
    fill_window(s->turn, 0);
    if (is_complex(type_of(s->gram)))
        eliminate(*s, QEIG_COMPLEX_DOUBLE);
    else
        eliminate(*s, QEIG_DOUBLE);
    return far;
}

qeig_status cpu_sieve(const struct call *call)
{
    struct sieve s = {.gram = call->w[0], .scores = first_entry(call->w[1])};
    qeig_type type = type_of(s.gram);
    int n = s.gram.shape.cols;
    s.turn = dense(scratch_of(SLOT_KERNEL, dense_bytes(type, n, n)), type, n, n);
    if (!s.turn.data)
        return QEIG_ERROR_MEMORY;
    sieve(&s);
    copy_window(s.gram, s.turn);
    return QEIG_OK;
}

qeig_status cpu_sift(const struct call *call)
{
    struct sieve s = {call->w[0], .scores = first_entry(call->w[1])};
    qeig_type type = type_of(s.x);
    int n = s.x.shape.cols;
    char *memory =
        scratch_of(SLOT_KERNEL, 2 * dense_bytes(type, n, n) + packed_bytes(type, ROWS_AT_ONCE, n));
    if (!memory)
        return QEIG_ERROR_MEMORY;
    s.gram = take_dense(&memory, type, n, n);
    s.turn = take_dense(&memory, type, n, n);
    bool far = true;
    for (int pass = 0; far && pass < MOST_SIFTS; pass++) {
        if (!multiply_in(call, 1, flipped(s.x), s.x, 0, s.gram))
            return QEIG_ERROR_MEMORY;
        far = sieve(&s);
        turn_columns(call, &s, memory);
    }
    return QEIG_OK;
}
