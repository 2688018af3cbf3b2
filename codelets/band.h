/* The tiles that the codelets of the method band share. b is the band's width.
 *
 * band        (b + 1) x n, in double. Column j holds entries (j, j) to (j + b, j). The trials'
 *             window has b columns of zeros before the whole band, and b + 4 after it.
 * thin        3b x (n + b). The adjoints of V, W and V, and in the last b columns the newest T.
 *             Panels use the two places for V in turn, so the older V always lies beside W.
 * products    b x (columns + rows) of a tile of A: (A^H V)^H, then (A V)^H. On the diagonal, b x
 * rows. reflectors  the V of several panels side by side, with their ones and zeros. notes for each
 * panel: the norm of A so far, from below, and 1 if the panel was negligible. scores      a column
 * for each trial, with the rows of enum score.
 */
#ifndef QEIG_CODELETS_BAND_H
#define QEIG_CODELETS_BAND_H

enum pass {
    PASS_UPDATES = 1,
    PASS_MULTIPLIES = 2,
    PASS_DIAGONAL = 4, /* only A's lower triangle counts */
    PASS_NEW_FIRST = 8 /* the thin tile's first rows hold the new V */
};

enum note { NOTE_NORM, NOTE_CUT, NOTE_COUNT };

enum score { SCORE_SHIFT, SCORE_QUOTIENT, SCORE_RESIDUAL, SCORE_STATE, SCORE_COUNT };

/* A column that is rejected or dropped is zero. A stale one has changed since it was measured. */
enum trial {
    TRIAL_NOT_RUN,
    TRIAL_MEASURED,
    TRIAL_STALE,
    TRIAL_ACCEPTED,
    TRIAL_REJECTED,
    TRIAL_DROPPED
};

#endif
