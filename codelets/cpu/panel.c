/* The steps between two passes that each row of tiles takes for itself. With H = I - V T V^H and
 * X = A V T,
 *     H^H A H = A - V W^H - W V^H,   where W = X - V (T^H V^H X) / 2.
 * Only the next b columns are updated here, which is all that the next reflector needs. */
#include "codelets/cpu/packed.h"
#include "codelets/cpu/squares.h"

static struct window v_in(const struct call *call, struct window thin)
{
    return rows_of(thin, call->band.v_row, thin.shape.rows / 3);
}

static struct window w_in(struct window thin)
{
    return rows_of(thin, thin.shape.rows / 3, thin.shape.rows / 3);
}

qeig_status cpu_sum(const struct call *call)
{
    struct window v = v_in(call, call->w[0]), x = w_in(call->w[0]), summary = call->w[1];
    int b = v.shape.rows, cols = v.shape.cols, first = (int)least(b, cols);
    struct window y =
        dense(scratch_of(SLOT_KERNEL, dense_bytes(type_of(v), b, cols)), type_of(v), b, cols);
    if (!y.data)
        return QEIG_ERROR_MEMORY;
    cpu_add_up(&(struct call){
        .w = {y}, .more = call->more, .more_count = call->more_count, .unit = call->unit});
    if (!multiply_in(call, 1, flipped(square_of(call->w[2], FACTOR_T)), y, 0, x))
        return QEIG_ERROR_MEMORY;
    fill_window(summary, 0);
    copy_window(columns_of(summary, SUMMARY_X * b, first), columns_of(x, 0, first));
    copy_window(columns_of(summary, SUMMARY_V * b, first), columns_of(v, 0, first));
    return status_of(multiply_in(call, 1, v, flipped(x), 0, square_of(summary, SUMMARY_INNER)));
}

/* Completes W, and leaves the adjoint of the updated columns in Y. */
static bool update_columns(const struct call *call, struct window y)
{
    struct window thin = call->w[2], corner = call->w[3];
    int b = y.shape.rows;
    copy_window(y, flipped(call->more[0]));
    return multiply_in(call, 1, square_of(corner, CORNER_HALF), v_in(call, thin), 1, w_in(thin)) &&
           multiply_in(call, -1, columns_of(corner, CORNER_PAIR * b, 2 * b),
                       rows_of(thin, call->band.v_row ? b : 0, 2 * b), 1, y);
}

/* Y is the first operand, and its summary the second. */
static bool summarise(const struct call *call)
{
    struct window y = call->w[0], summary = call->w[1];
    struct window c = square_of(summary, SUMMARY_C), q = square_of(summary, SUMMARY_Q);
    int first = (int)least(y.shape.rows, y.shape.cols);
    fill_window(q, 0);
    return find_basis(call, y, square_of(summary, SUMMARY_R), c) &&
           multiply_in(call, 1, flipped(columns_of(y, 0, first)), c, 0, rows_of(q, 0, first));
}

qeig_status cpu_panel(const struct call *call)
{
    if (call->more_count == 0)
        cpu_gaussian(&(struct call){.w = {call->w[0]}, .p = call->p});
    return status_of((call->more_count == 0 || update_columns(call, call->w[0])) &&
                     summarise(call));
}

/* In a reduction from both sides, the other side's reflector I - U T U^H has just met A. With this
 * side's last V and W, what A still lacks is V Y^H, if it owes that, and then W U^H. */
static bool take_turn(const struct call *call, struct window y)
{
    struct window thin = call->w[2], other = call->more[TURN_OTHER], w = w_in(thin);
    struct turn_arguments how = call->band.turn;
    int b = w.shape.rows;
    struct window v = rows_of(thin, how.v_row, b), sum = call->w[0];
    cpu_add_up(&(struct call){.w = {sum},
                              .more = call->more + TURN_PRODUCTS,
                              .more_count = call->more_count - TURN_PRODUCTS,
                              .unit = call->unit});
    if ((how.owes && !multiply_in(call, -1, call->more[TURN_OVERLAP], v, 1, sum)) ||
        !multiply_in(call, 1, flipped(square_of(call->more[TURN_FACTORS], FACTOR_T)), sum, 0, w))
        return false;
    copy_window(y, flipped(call->w[3]));
    return multiply_in(call, -1, flipped(rows_of(other, how.v_row, b)), w, 1, y) &&
           (!how.owes || multiply_in(call, -1, flipped(w_in(other)), v, 1, y));
}

qeig_status cpu_turn(const struct call *call)
{
    struct window y = call->w[0];
    int count = call->w[3].shape.cols;
    if (call->more_count == 0)
        copy_window(rows_of(y, 0, count), flipped(call->w[3]));
    else if (!take_turn(call, rows_of(y, 0, count)))
        return QEIG_ERROR_MEMORY;
    fill_window(rows_of(y, count, y.shape.rows - count), 0);
    return status_of(summarise(call));
}

qeig_status cpu_form_v(const struct call *call)
{
    struct window v = call->w[0], factors = call->w[2];
    int first = (int)least(v.shape.rows, v.shape.cols);
    if (!multiply_in(call, 1, flipped(square_of(factors, FACTOR_M)), call->w[1], 0, v))
        return QEIG_ERROR_MEMORY;
    if (call->band.holds_top)
        copy_window(columns_of(v, 0, first),
                    flipped(rows_of(square_of(factors, FACTOR_L), 0, first)));
    return QEIG_OK;
}
