/* The tiles that the codelets of the method band share. b is the band's width. */
#ifndef QEIG_CODELETS_BAND_H
#define QEIG_CODELETS_BAND_H

#ifndef __OPENCL_VERSION__
#include "base/entry.h"
#endif

enum { WIDTH_STEP = 8, WIDEST_BAND = 32 }; /* the widths that the kernels take */

/* The band is (b + 1) x n, in double. Column j holds entries (j, j) to (j + b, j). The trials'
 * window has b columns of zeros before the whole band, and b + 4 after it.
 *
 * Each row of A's tiles has a thin tile of 3b rows: the adjoints of V, W and V. Panels use the two
 * places for V in turn, so the older V always lies beside W. It also has a basis of b rows, the
 * adjoint of its part of the panel.
 *
 * Each tile of A has b x (columns + rows) products: (A^H V)^H, then (A V)^H. On the diagonal it has
 * b x rows.
 *
 * While the update is delayed, each row of tiles also holds the adjoints of the panels' pairs of V
 * and W, in the first half of a tile. The second half has the same with each pair swapped.
 *
 * Summaries, factors and the corner are b x b squares, side by side. */
enum { SQUARES = 3 };

/* A summary from SUM: V^H X, and the adjoints of the first b rows of X and V. */
enum { SUMMARY_INNER, SUMMARY_X, SUMMARY_V };

/* A summary from PANEL: its rows are Q R, and Q is the basis times C. Last come Q's first rows. */
enum { SUMMARY_R, SUMMARY_C, SUMMARY_Q };

/* The factors of a reflector. Last comes the adjoint of the basis of the stacked triangles, with a
 * square for each row of tiles. V is the rows' bases times that basis times C, except for the
 * panel's first b rows, which are L. */
enum { FACTOR_C, FACTOR_T, FACTOR_L, FACTOR_STACK };

/* The corner: -T^H V^H X / 2, and the first b rows of W and V in the order that meets V and W. */
enum { CORNER_HALF, CORNER_PAIR };

/* The further operands of TURN: the other side's thin tile at the panel's columns, its factors, and
 * U^H Y; and then the products. */
enum { TURN_OTHER, TURN_FACTORS, TURN_OVERLAP, TURN_PRODUCTS };

/* For each panel: the norm of A so far, from below, and 1 if the panel was negligible. */
enum note { NOTE_NORM, NOTE_CUT, NOTE_COUNT };

/* The rows of the scores, which have a column for each trial. */
enum score { SCORE_SHIFT, SCORE_QUOTIENT, SCORE_RESIDUAL, SCORE_STATE, SCORE_COUNT };

/* A column that is rejected or dropped is zero. A stale one has changed since it was measured. */
enum trial_state {
    TRIAL_NOT_RUN,
    TRIAL_MEASURED,
    TRIAL_STALE,
    TRIAL_ACCEPTED,
    TRIAL_REJECTED,
    TRIAL_DROPPED
};

enum { MOST_CORRECTIONS = 3 };

/* Stands in for a smaller pivot: the square of epsilon. */
#define LEAST_TRIAL_PIVOT 4.930380657631324e-32

/* Decides on a trial that is new, or stale and measured again. If it fails, its column must go. */
KERNEL int trial_fails(GLOBAL double *score, double tolerance)
{
    int stale = score[SCORE_STATE] == TRIAL_STALE, passes = score[SCORE_RESIDUAL] <= tolerance;
    if (!stale && score[SCORE_STATE] != TRIAL_MEASURED)
        return 0;
    score[SCORE_STATE] = passes ? TRIAL_ACCEPTED : stale ? TRIAL_DROPPED : TRIAL_REJECTED;
    return !passes;
}

/* Passes of Cholesky QR, of which the later ones are needed only in clusters. */
enum { MOST_CHOLESKY_PASSES = 3 };

/* The workspace of one trial on a device. x and r have b zeros on both sides, and the factor has b
 * columns of zeros before its first. A column is b entries of L, and then D and its inverse. */
KERNEL int64_t trial_bytes(int64_t n, int64_t b, int parts)
{
    return 8 * (2 * (n + 2 * b) * parts + (n + b) * (b * parts + 2));
}

/* Of a device's memory: what qeig keeps from StarPU, and the part of that which holds the factors
 * of trials or the buffers of products. */
#define WORKSPACE_SHARE 0.25
#define LARGE_SPACE_SHARE 0.22

#endif
