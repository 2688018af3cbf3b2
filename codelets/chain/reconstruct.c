/* The two serial steps between passes. They see only b x b summaries of the rows of tiles.
 *
 * The rows' triangles, stacked, have a QR that makes the whole panel Q R. For signs S and the LU
 * factors Q - [S; 0] = V U, the reflector I - V T V^H with T = -U S^H L^-H takes the panel to S R.
 * L is the top of V. Each sign moves its pivot away from zero, so no pivot is below 1.
 * Householder reconstruction: Ballard, Demmel, Grigori, Jacquelin, Nguyen and Solomonik (2014). */
#include "codelets/chain/kit.h"

qeig_status chain_corner(const struct call *call)
{
    struct window corner = call->w[0], half = square_of(corner, CORNER_HALF), top = call->more[0];
    struct window v = square_of(corner, CORNER_PAIR + !call->band.v_row),
                  w = square_of(corner, CORNER_PAIR + !!call->band.v_row);
    struct window sum = kit_space(call, type_of(corner), corner.shape.rows, corner.shape.rows);
    _Static_assert(SUMMARY_INNER == 0, "the first columns are the ones that are added up");
    return kit_status(call, sum.data && kit_add_up(call, 0, sum) &&
                                kit_copy(call, v, flipped(square_of(top, SUMMARY_V))) &&
                                kit_copy(call, w, flipped(square_of(top, SUMMARY_X))) &&
                                kit_multiply(call, -0.5, flipped(square_of(call->w[2], FACTOR_T)),
                                             sum, 0, half) &&
                                kit_multiply(call, 1, v, flipped(half), 1, w) &&
                                kit_multiply(call, 1, v, flipped(w), 0, sum) &&
                                kit_step(call, (struct step_launch){.which = STEP_DIAGONAL},
                                         (struct window[4]){call->w[1], call->w[3], sum}));
}

enum { SPACE_R, SPACE_C, SPACE_FIRST, SPACE_SECOND, SPACE_SQUARES };

static bool factor_stack(const struct call *call, struct window space, struct step_launch launch)
{
    struct window factors = call->w[2], r = square_of(space, SPACE_R),
                  c = square_of(space, SPACE_C), first = square_of(space, SPACE_FIRST),
                  second = square_of(space, SPACE_SECOND);
    int b = factors.shape.rows;
    struct window stack = columns_of(factors, FACTOR_STACK * b, call->more_count * b);
    for (int k = 0; k < call->more_count; k++)
        if (!kit_copy(call, square_of(stack, k), flipped(square_of(call->more[k], SUMMARY_R))))
            return false;
    launch.which = STEP_REFLECTOR;
    return kit_find_basis(call, stack, r, c) &&
           kit_multiply(call, 1, flipped(square_of(stack, 0)), c, 0, second) &&
           kit_multiply(call, 1, square_of(call->more[0], SUMMARY_Q), second, 0, first) &&
           kit_step(call, launch,
                    (struct window[4]){first, square_of(factors, FACTOR_T),
                                       square_of(factors, FACTOR_L), r}) &&
           kit_multiply(call, 1, c, first, 0, square_of(factors, FACTOR_C));
}

/* Past the last reflector there are no summaries, and only the note is left to take. */
qeig_status chain_reconstruct(const struct call *call)
{
    struct reconstruction_arguments panel = call->band.reconstruction;
    struct window factors = call->w[2];
    int b = factors.shape.rows;
    struct window space = kit_space(call, type_of(factors), b, SPACE_SQUARES * b);
    struct step_launch launch = {.negligible = panel.negligible,
                                 .norm = panel.norm,
                                 .which = STEP_TRIANGLE,
                                 .rows = (int)clamp(panel.rows, 0, b)};
    return kit_status(
        call, space.data && (call->more_count == 0 || factor_stack(call, space, launch)) &&
                  (panel.random ||
                   kit_step(call, launch,
                            (struct window[4]){call->w[0], call->w[1], square_of(space, SPACE_R),
                                               square_of(factors, FACTOR_T)})));
}
