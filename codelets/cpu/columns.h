/* Vectorised loops over whole columns, for the common cases of the O(n^2) kernels. */
#ifndef QEIG_CODELETS_CPU_COLUMNS_H
#define QEIG_CODELETS_CPU_COLUMNS_H

#include "codelets/cpu/windows.h"

/* Does what the entrywise kernel would, or returns false if it has no loop for these windows. */
bool run_by_columns(enum entry_kernel which, const struct call *call);

/* The largest size of a real or an imaginary part, or infinity if one is not finite. */
double largest_part(struct window column);

/* X = X L^-H by substitution; false for complex X. */
bool solve_real_columns(struct window x, struct window l);

/* plane = re Re W + im Im W */
void combine_parts(struct window plane, struct window w, double re, double im);

/* C = re + i im + beta C, or only its lower triangle. */
void add_planes(struct window c, struct window re, struct window im, double beta, bool lower);

#endif
