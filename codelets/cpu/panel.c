/* The serial link of the reduction. With H = I - V T V^H and X = A V T,
 *     H^H A H = A - V W^H - W V^H,   where W = X - V (T^H V^H X) / 2.
 * Only the next b columns are updated here, which is all that the next reflector needs. */
#include "base/lapack.h"
#include "codelets/band.h"
#include "codelets/cpu/packed.h"

struct panel {
    const struct call *call;
    int b, rows, tiles;    /* `rows` counts from the diagonal block down */
    struct window thin, t; /* of those rows; the newest T */
    struct window v, new_t, band, notes;
    struct window square, other_square, top, change; /* scratch */
};

static bool complete_w(const struct panel *p)
{
    const struct call *call = p->call;
    int b = p->b;
    struct window w = rows_of(p->thin, b, b),
                  last_v = rows_of(p->thin, 2 * b - (int)call->p.row, b);
    fill_window(p->square, 0);
    for (int k = 0, at = 0; k < p->tiles; k++) {
        struct window x = call->more[1 + k];
        int count = x.shape.cols - b;
        copy_window(columns_of(w, at, count), columns_of(x, 0, count));
        add_dense(call->unit, columns_of(x, count, b), p->square);
        at += count;
    }
    return multiply_in(call, 1, flipped(p->t), p->square, 0, p->other_square) &&
           multiply_in(call, -0.5, p->other_square, last_v, 1, w);
}

/* Leaves the diagonal block in `square`, and the rows below it in `v`. */
static bool update_columns(const struct panel *p)
{
    const struct window *a = p->call->more + 1 + p->tiles;
    int b = p->b, cols = a->shape.cols;
    struct window pair = rows_of(p->thin, p->call->p.row ? 0 : b, 2 * b);
    struct window top = rows_of(p->top, 0, cols), change = rows_of(p->change, 0, cols);
    for (int half = 0; half < 2; half++)
        copy_window(columns_of(top, half * b, b), flipped(part(pair, b - half * b, 0, b, cols)));
    if (!multiply_in(p->call, -1, top, pair, 0, change))
        return false;
    copy_window(part(p->square, 0, 0, cols, cols), rows_of(*a, 0, cols));
    add_window(1, flipped(columns_of(change, 0, cols)), 1, part(p->square, 0, 0, cols, cols));
    if (p->rows == cols)
        return true;
    copy_window(p->v, flipped(columns_of(change, b, p->rows - b)));
    for (int k = 0, at = 0; k < p->tiles; k++) {
        struct window below = k ? a[k] : rows_of(*a, b, a->shape.rows - b);
        add_window(1, below, 1, rows_of(p->v, at, below.shape.rows));
        at += below.shape.rows;
    }
    return true;
}

static void factor(const struct panel *p)
{
    static geqrt_routine *const geqrt[] = {sgeqrt_, dgeqrt_, cgeqrt_, zgeqrt_};
    int m = p->v.shape.rows, block = (int)least(m, p->b), info = 0;
    int ldv = (int)p->v.shape.across, ldt = (int)p->new_t.shape.across;
    geqrt[p->v.shape.type](&m, &p->b, &block, first_entry(p->v), &ldv, first_entry(p->new_t), &ldt,
                           p->other_square.data, &info);
}

/* Puts V's ones and zeros in the place of R, and hands V and T to the next pass. */
static void publish(const struct panel *p)
{
    int b = p->b, m = p->v.shape.rows;
    for (int j = 0; j < b; j++) {
        for (int i = 0; i <= j && i < m; i++)
            put(p->v, i, j, number(i == j, 0));
        for (int i = j + 1; i < b; i++)
            put(p->new_t, i, j, number(0, 0));
    }
    copy_window(part(p->thin, (int)p->call->p.row, p->rows - m, b, m), flipped(p->v));
    copy_window(p->t, p->new_t);
}

/* Returns the sums of squares of R and of the band's longest column. */
static struct number store_band(const struct panel *p, int below)
{
    int cols = p->band.shape.cols;
    double in_r = 0, longest = 0;
    for (int j = 0; j < cols; j++) {
        double length = 0;
        for (int i = j; i <= j + p->b; i++) {
            bool in_square = i < cols, in_panel = i >= p->b && i - p->b < below;
            struct number z = in_square  ? get(p->square, i, j)
                              : in_panel ? get(p->v, i - p->b, j)
                                         : number(0, 0);
            put(p->band, i - j, j, i == j ? number(z.re, 0) : z);
            length += square(z);
            in_r += in_panel ? square(z) : 0;
        }
        longest = fmax(longest, length);
    }
    return number(in_r, longest);
}

/* A panel that is only rounding noise cuts the band, and needs no reflector. */
static void note_and_cut(const struct panel *p)
{
    int below = (int)most(0, p->rows - p->b), last = p->notes.shape.cols - 1;
    struct number squares = store_band(p, below);
    double norm = fmax(get(p->notes, NOTE_NORM, 0).re, sqrt(squares.im));
    bool cut = sqrt(squares.re) <= p->call->p.alpha.re * fmax(norm, p->call->p.beta);
    put(p->notes, NOTE_NORM, last, number(norm, 0));
    put(p->notes, NOTE_CUT, last, number(cut, 0));
    if (cut && below) {
        store_band(p, 0);
        fill_window(p->new_t, 0);
    }
}

static bool lay_out(struct panel *p)
{
    qeig_type type = type_of(p->thin);
    int b = p->b;
    char *memory =
        scratch_of(SLOT_KERNEL, dense_bytes(type, b, p->rows) + 4 * dense_bytes(type, b, b));
    if (!memory)
        return false;
    p->square = take_dense(&memory, type, b, b);
    p->other_square = take_dense(&memory, type, b, b);
    p->top = take_dense(&memory, type, b, 2 * b);
    p->change = take_dense(&memory, type, b, p->rows);
    return true;
}

qeig_status cpu_panel(const struct call *call)
{
    struct window thin = call->w[0];
    int b = thin.shape.rows / 3, rows = thin.shape.cols - b;
    struct panel p = {call,
                      b,
                      rows,
                      call->more_count / 2,
                      columns_of(thin, 0, rows),
                      part(thin, 0, rows, b, b),
                      call->w[1],
                      call->w[2],
                      call->w[3],
                      .notes = call->more[0]};
    bool starting = p.tiles == 0, reflecting = starting || rows > b;
    if (!lay_out(&p) || !(starting || (complete_w(&p) && update_columns(&p))))
        return QEIG_ERROR_MEMORY;
    if (starting)
        cpu_gaussian(&(struct call){.w = {p.v}, .p.key = call->p.key});
    if (reflecting)
        factor(&p);
    if (!starting)
        note_and_cut(&p);
    if (reflecting)
        publish(&p);
    return QEIG_OK;
}

/* (I - V1 T1 V1^H) (I - V2 T2 V2^H) has the factor [T1, -T1 V1^H V2 T2; 0, T2]. */
qeig_status cpu_join(const struct call *call)
{
    struct window t = call->w[0], v = call->w[1];
    int b = (int)call->p.extra, n = t.shape.rows;
    char *memory =
        scratch_of(SLOT_KERNEL, dense_bytes(type_of(t), n, n) + dense_bytes(type_of(t), n, b));
    if (!memory)
        return QEIG_ERROR_MEMORY;
    struct window gram = take_dense(&memory, type_of(t), n, n),
                  half = take_dense(&memory, type_of(t), n, b);
    bool done = multiply_in(call, 1, flipped(columns_of(v, 0, n - b)), columns_of(v, b, n - b), 0,
                            part(gram, 0, b, n - b, n - b));
    for (int j = b; done && j < n; j += b)
        done =
            multiply_in(call, 1, part(gram, 0, j, j, b), part(t, j, j, b, b), 0,
                        rows_of(half, 0, j)) &&
            multiply_in(call, -1, part(t, 0, 0, j, j), rows_of(half, 0, j), 0, part(t, 0, j, j, b));
    return status_of(done);
}
