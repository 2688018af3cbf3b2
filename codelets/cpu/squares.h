/* The b x b matrices of a panel, and orthonormal bases of b vectors. */
#ifndef QEIG_CODELETS_CPU_SQUARES_H
#define QEIG_CODELETS_CPU_SQUARES_H

#include "codelets/band.h"
#include "codelets/cpu/scratch.h"

static inline struct window square_of(struct window squares, int k)
{
    return columns_of(squares, k * squares.shape.rows, squares.shape.rows);
}

/* Column by column, in double whatever the tiles' type. */
struct square {
    struct number at[WIDEST_BAND][WIDEST_BAND];
};

static inline struct window as_window(struct square *s, int b)
{
    return (struct window){s->at, {0, 1, WIDEST_BAND, b, b, QEIG_COMPLEX_DOUBLE, 0}};
}

/* Of the upper triangle. The inverse has zeros below. */
void invert_upper(const struct square *u, int b, struct square *inverse);

/* Y^H = Q R for a dense Y of b rows. Afterwards Q = Y^H C, where Y may have changed. With fewer
 * than b columns in Y, the last columns of Q and rows of R are zero. False if there is no memory.
 */
bool find_basis(const struct call *call, struct window y, struct window r, struct window c);

#endif
