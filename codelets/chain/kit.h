/* What the codelets of the chain of panels are made of. Each acts where its call runs: on a core,
 * or by queueing kernels on a device. All return false on failure. */
#ifndef QEIG_CODELETS_CHAIN_KIT_H
#define QEIG_CODELETS_CHAIN_KIT_H

#include "base/views.h"
#include "codelets/chain/kernels.h"
#include "codelets/chain/steps.h"

static inline struct window square_of(struct window squares, int k)
{
    return columns_of(squares, k * squares.shape.rows, squares.shape.rows);
}

/* A dense window that lasts until the next is asked for. Its data is NULL if there is no memory. */
struct window kit_space(const struct call *call, qeig_type type, int rows, int cols);

bool kit_multiply(const struct call *call, double alpha, struct window a, struct window b,
                  double beta, struct window c);
bool kit_copy(const struct call *call, struct window to, struct window from);
bool kit_clear(const struct call *call, struct window c);

/* Gaussian entries, by the key of the call. */
bool kit_draw(const struct call *call, struct window c);

/* The sum of the first columns of the call's further windows, from number `first` on. */
bool kit_add_up(const struct call *call, int first, struct window sum);

/* The launch needs no shapes. */
bool kit_step(const struct call *call, struct step_launch launch, const struct window w[4]);

/* Y^H = Q R for a dense Y of b rows. Afterwards Q = Y^H C, where Y may have changed. With fewer
 * than b columns in Y, the last columns of Q and rows of R are zero. */
bool kit_find_basis(const struct call *call, struct window y, struct window r, struct window c);

qeig_status kit_status(const struct call *call, bool done);

/* cpu/steps.c */
bool cpu_step(const struct call *call, const struct step_launch *launch, void *tiles[4]);

#endif
