/* The two serial steps between passes. They see only b x b summaries of the rows of tiles.
 *
 * The rows' triangles, stacked, have a QR that makes the whole panel Q R. For signs S and the LU
 * factors Q - [S; 0] = V U, the reflector I - V T V^H with T = -U S^H L^-H takes the panel to S R.
 * L is the top of V. Each sign moves its pivot away from zero, so no pivot is below 1.
 * Householder reconstruction: Ballard, Demmel, Grigori, Jacquelin, Nguyen and Solomonik (2014). */
#include "codelets/cpu/packed.h"
#include "codelets/cpu/squares.h"

/* The diagonal block, less V W^H + W V^H, goes into the band. */
static void store_diagonal(struct window a, struct window v_w, struct window band)
{
    fill_window(band, 0);
    for (int j = 0; j < a.shape.cols; j++) {
        for (int i = j; i < a.shape.rows; i++) {
            struct number z =
                plus(get(a, i, j), scaled(-1, plus(get(v_w, i, j), conjugate(get(v_w, j, i)))));
            put(band, i - j, j, i == j ? number(z.re, 0) : z);
        }
    }
}

qeig_status cpu_corner(const struct call *call)
{
    struct window corner = call->w[0], half = square_of(corner, CORNER_HALF), top = call->more[0];
    qeig_type type = type_of(corner);
    int b = corner.shape.rows;
    struct window v = square_of(corner, CORNER_PAIR + !call->band.v_row),
                  w = square_of(corner, CORNER_PAIR + !!call->band.v_row);
    struct window sum = dense(scratch_of(SLOT_KERNEL, dense_bytes(type, b, b)), type, b, b);
    if (!sum.data)
        return QEIG_ERROR_MEMORY;
    fill_window(sum, 0);
    for (int k = 0; k < call->more_count; k++)
        add_dense(call->unit, square_of(call->more[k], SUMMARY_INNER), sum);
    copy_window(v, flipped(square_of(top, SUMMARY_V)));
    copy_window(w, flipped(square_of(top, SUMMARY_X)));
    if (!(multiply_in(call, -0.5, flipped(square_of(call->w[2], FACTOR_T)), sum, 0, half) &&
          multiply_in(call, 1, v, flipped(half), 1, w) &&
          multiply_in(call, 1, v, flipped(w), 0, sum)))
        return QEIG_ERROR_MEMORY;
    store_diagonal(call->w[3], sum, call->w[1]);
    return QEIG_OK;
}

struct reflector {
    const struct call *call;
    int b, tiles;
    const struct window *summaries, *factors;
    struct window stack;                     /* the adjoint of the stacked triangles' basis */
    struct window r, c, t, l, first, second; /* squares; the last two are scratch */
};

/* Q's first rows become U, and L. Rows and columns from `count` on are those of I. */
static void factor_with_signs(struct square *u, struct square *l, struct number *signs, int b,
                              int count)
{
    for (int j = 0; j < b; j++) {
        struct number pivot = u->at[j][j];
        double size = sqrt(square(pivot));
        signs[j] = size > 1e-100 ? scaled(-1 / size, pivot) : number(-1, 0);
        u->at[j][j] = pivot = j < count ? plus(pivot, scaled(-1, signs[j])) : number(1, 0);
        struct number reciprocal = scaled(1 / square(pivot), conjugate(pivot));
        for (int i = 0; i < b; i++)
            l->at[j][i] = i > j ? times(u->at[j][i], reciprocal) : number(i == j, 0);
        for (int i = j + 1; i < b; i++)
            u->at[j][i] = number(0, 0);
        for (int k = j + 1; k < b; k++)
            for (int i = j + 1; i < b; i++)
                u->at[k][i] = plus(u->at[k][i], scaled(-1, times(l->at[j][i], u->at[k][j])));
    }
}

/* U becomes T, by substitution in T L^H = -U S^H. */
static void solve_for_t(struct square *u, const struct square *l, const struct number *signs, int b,
                        int count)
{
    for (int j = 0; j < b; j++) {
        for (int i = 0; i <= j; i++)
            u->at[j][i] = scaled(j < count ? -1 : 0, times(u->at[j][i], conjugate(signs[j])));
        for (int k = 0; k < j; k++)
            for (int i = 0; i <= k; i++)
                u->at[j][i] =
                    plus(u->at[j][i], scaled(-1, times(u->at[k][i], conjugate(l->at[k][j]))));
    }
}

/* From Q's first rows in `first`: T, L, S R, and U^-1 in `first`. */
static void reconstruct(const struct reflector *p)
{
    struct square u = {0}, l, inverse;
    struct number signs[WIDEST_BAND];
    int b = p->b, count = (int)least(b, p->call->band.reconstruction.rows);
    copy_window(as_window(&u, b), p->first);
    factor_with_signs(&u, &l, signs, b, count);
    invert_upper(&u, b, &inverse);
    solve_for_t(&u, &l, signs, b, count);
    copy_window(p->first, as_window(&inverse, b));
    copy_window(p->t, as_window(&u, b));
    copy_window(p->l, as_window(&l, b));
    for (int j = 0; j < b; j++)
        for (int i = 0; i <= j; i++)
            put(p->r, i, j, times(signs[i], get(p->r, i, j)));
}

/* Leaves in C what takes the stack's basis to V. */
static bool factor_stack(const struct reflector *p)
{
    const struct call *call = p->call;
    for (int k = 0; k < p->tiles; k++)
        copy_window(square_of(p->stack, k), flipped(square_of(p->summaries[k], SUMMARY_R)));
    if (!(find_basis(call, p->stack, p->r, p->c) &&
          multiply_in(call, 1, flipped(square_of(p->stack, 0)), p->c, 0, p->second) &&
          multiply_in(call, 1, square_of(p->summaries[0], SUMMARY_Q), p->second, 0, p->first)))
        return false;
    reconstruct(p);
    copy_window(p->second, p->c);
    return multiply_in(call, 1, p->second, p->first, 0, p->c);
}

static bool write_factors(const struct reflector *p, int k)
{
    copy_window(square_of(p->factors[k], FACTOR_T), p->t);
    copy_window(square_of(p->factors[k], FACTOR_L), p->l);
    return multiply_in(p->call, 1, flipped(square_of(p->stack, k)), p->c, 0, p->second) &&
           multiply_in(p->call, 1, square_of(p->summaries[k], SUMMARY_C), p->second, 0,
                       square_of(p->factors[k], FACTOR_M));
}

/* R goes below the diagonal block. Returns the sums of squares of R and of the longest column. */
static struct number store_triangle(const struct reflector *p, int rows)
{
    struct window band = p->call->w[1];
    double in_r = 0, longest = 0;
    for (int j = 0; j < band.shape.cols; j++) {
        double length = 0;
        for (int i = 0; i <= j; i++) {
            put(band, p->b + i - j, j, i < rows ? get(p->r, i, j) : number(0, 0));
            in_r += square(get(band, p->b + i - j, j));
        }
        for (int i = 0; i <= p->b; i++)
            length += square(get(band, i, j));
        longest = fmax(longest, length);
    }
    return number(in_r, longest);
}

/* A panel that is only rounding noise cuts the band, and needs no reflector. */
static void note_and_cut(const struct reflector *p)
{
    const struct call *call = p->call;
    struct window notes = call->w[0];
    struct number squares = store_triangle(p, (int)clamp(call->band.reconstruction.rows, 0, p->b));
    double norm = fmax(get(notes, NOTE_NORM, 0).re, sqrt(squares.im));
    bool cut = sqrt(squares.re) <=
               call->band.reconstruction.negligible * fmax(norm, call->band.reconstruction.norm);
    put(notes, NOTE_NORM, 1, number(norm, 0));
    put(notes, NOTE_CUT, 1, number(cut, 0));
    if (cut) {
        store_triangle(p, 0);
        fill_window(p->t, 0);
    }
}

qeig_status cpu_reconstruct(const struct call *call)
{
    int b = call->w[1].shape.rows - 1, tiles = call->more_count / 2;
    qeig_type type = tiles ? type_of(call->more[0]) : QEIG_DOUBLE;
    struct reflector p = {call, b, tiles, call->more, .factors = call->more + tiles};
    struct window *squares[] = {&p.r, &p.c, &p.t, &p.l, &p.first, &p.second};
    char *memory = scratch_of(SLOT_KERNEL, (size_t)(tiles + 6) * dense_bytes(type, b, b));
    if (!memory)
        return QEIG_ERROR_MEMORY;
    for (int k = 0; k < 6; k++)
        *squares[k] = take_dense(&memory, type, b, b);
    p.stack = take_dense(&memory, type, b, tiles * b);
    bool done = tiles == 0 || factor_stack(&p);
    if (done && !call->band.reconstruction.random)
        note_and_cut(&p);
    for (int k = 0; done && k < tiles; k++)
        done = write_factors(&p, k);
    return status_of(done);
}
