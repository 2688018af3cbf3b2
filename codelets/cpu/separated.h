/* The pairs of a leaf's tridiagonal matrix, where its values lie apart. That is the usual case, and
 * the one in which LAPACK's divide and conquer is slowest. */
#ifndef QEIG_CODELETS_CPU_SEPARATED_H
#define QEIG_CODELETS_CPU_SEPARATED_H

#include "codelets/cpu/windows.h"

/* The rows `d` and `e` are the diagonal and the entries below it. The values replace `d`, and the
 * vectors fill `z`. False, with nothing changed, if two values are close or there is no memory. */
bool solve_separated(const struct call *call, struct window d, struct window e, struct window z);

#endif
