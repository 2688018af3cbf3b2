/* The steps between two passes that each row of tiles takes for itself. With H = I - V T V^H and
 * X = A V T,
 *     H^H A H = A - V W^H - W V^H,   where W = X - V (T^H V^H X) / 2.
 * Only the next b columns are updated here, which is all that the next reflector needs. */
#include "codelets/chain/kit.h"

static struct window v_in(const struct call *call, struct window thin)
{
    return rows_of(thin, call->band.v_row, thin.shape.rows / 3);
}

static struct window w_in(struct window thin)
{
    return rows_of(thin, thin.shape.rows / 3, thin.shape.rows / 3);
}

qeig_status chain_add_up(const struct call *call)
{
    return kit_status(call, kit_add_up(call, 0, call->w[0]));
}

qeig_status chain_sum(const struct call *call)
{
    struct window v = v_in(call, call->w[0]), x = w_in(call->w[0]), summary = call->w[1];
    int b = v.shape.rows, first = (int)least(b, v.shape.cols);
    struct window y = kit_space(call, type_of(v), b, v.shape.cols);
    return kit_status(
        call,
        y.data && kit_add_up(call, 0, y) &&
            kit_multiply(call, 1, flipped(square_of(call->w[2], FACTOR_T)), y, 0, x) &&
            (first == b || kit_clear(call, summary)) &&
            kit_copy(call, columns_of(summary, SUMMARY_X * b, first), columns_of(x, 0, first)) &&
            kit_copy(call, columns_of(summary, SUMMARY_V * b, first), columns_of(v, 0, first)) &&
            kit_multiply(call, 1, v, flipped(x), 0, square_of(summary, SUMMARY_INNER)));
}

/* Completes W, and leaves the adjoint of the updated columns in Y. */
static bool update_columns(const struct call *call, struct window y)
{
    struct window thin = call->w[2], corner = call->w[3];
    int b = y.shape.rows;
    return kit_copy(call, y, flipped(call->more[0])) &&
           kit_multiply(call, 1, square_of(corner, CORNER_HALF), v_in(call, thin), 1, w_in(thin)) &&
           kit_multiply(call, -1, columns_of(corner, CORNER_PAIR * b, 2 * b),
                        rows_of(thin, call->band.v_row ? b : 0, 2 * b), 1, y);
}

/* Y is the first operand, and its summary the second. */
static bool summarise(const struct call *call)
{
    struct window y = call->w[0], summary = call->w[1];
    struct window c = square_of(summary, SUMMARY_C), q = square_of(summary, SUMMARY_Q);
    int first = (int)least(y.shape.rows, y.shape.cols);
    return (first == y.shape.rows || kit_clear(call, q)) &&
           kit_find_basis(call, y, square_of(summary, SUMMARY_R), c) &&
           kit_multiply(call, 1, flipped(columns_of(y, 0, first)), c, 0, rows_of(q, 0, first));
}

qeig_status chain_panel(const struct call *call)
{
    return kit_status(call, (call->more_count ? update_columns : kit_draw)(call, call->w[0]) &&
                                summarise(call));
}

/* In a reduction from both sides, the other side's reflector I - U T U^H has just met A. With this
 * side's last V and W, what A still lacks is V Y^H, if it owes that, and then W U^H. */
static bool take_turn(const struct call *call, struct window y)
{
    struct window thin = call->w[2], other = call->more[TURN_OTHER], w = w_in(thin);
    struct turn_arguments how = call->band.turn;
    int b = w.shape.rows;
    struct window v = rows_of(thin, how.v_row, b), sum = call->w[0],
                  t = square_of(call->more[TURN_FACTORS], FACTOR_T);
    return kit_add_up(call, TURN_PRODUCTS, sum) &&
           (!how.owes || kit_multiply(call, -1, call->more[TURN_OVERLAP], v, 1, sum)) &&
           kit_multiply(call, 1, flipped(t), sum, 0, w) && kit_copy(call, y, flipped(call->w[3])) &&
           kit_multiply(call, -1, flipped(rows_of(other, how.v_row, b)), w, 1, y) &&
           (!how.owes || kit_multiply(call, -1, flipped(w_in(other)), v, 1, y));
}

qeig_status chain_turn(const struct call *call)
{
    int b = call->w[0].shape.rows, count = call->w[3].shape.cols;
    struct window y = rows_of(call->w[0], 0, count);
    bool done = call->more_count ? take_turn(call, y) : kit_copy(call, y, flipped(call->w[3]));
    return kit_status(
        call, done && (count == b || kit_clear(call, rows_of(call->w[0], count, b - count))) &&
                  summarise(call));
}

/* The tile's basis times M, where M is its C, its part of the stack's basis, and the stack's C. */
qeig_status chain_form_v(const struct call *call)
{
    struct window v = call->w[0], factors = call->w[2];
    int b = v.shape.rows, first = (int)least(b, v.shape.cols), place = call->band.place;
    struct window both = kit_space(call, type_of(v), b, 2 * b), half = square_of(both, 0),
                  m = square_of(both, 1);
    return kit_status(
        call,
        both.data &&
            kit_multiply(call, 1, flipped(square_of(factors, FACTOR_STACK + place)),
                         square_of(factors, FACTOR_C), 0, half) &&
            kit_multiply(call, 1, square_of(call->w[3], SUMMARY_C), half, 0, m) &&
            kit_multiply(call, 1, flipped(m), call->w[1], 0, v) &&
            (place > 0 || kit_copy(call, columns_of(v, 0, first),
                                   flipped(rows_of(square_of(factors, FACTOR_L), 0, first)))));
}

qeig_status chain_hold(const struct call *call)
{
    struct window held = call->w[0], overlap = call->w[1], thin = call->w[2];
    int b = overlap.shape.rows, rows = overlap.shape.cols, newest = rows - 2 * b;
    struct window pairs = rows_of(held, 0, rows),
                  swapped = rows_of(held, held.shape.rows / 2, rows),
                  last = rows_of(thin, call->band.v_row ? 0 : b, 2 * b);
    return kit_status(call,
                      kit_copy(call, rows_of(pairs, newest, 2 * b), last) &&
                          kit_copy(call, rows_of(swapped, newest, b), rows_of(last, b, b)) &&
                          kit_copy(call, rows_of(swapped, newest + b, b), rows_of(last, 0, b)) &&
                          kit_multiply(call, 1, v_in(call, thin), flipped(swapped), 0, overlap));
}
