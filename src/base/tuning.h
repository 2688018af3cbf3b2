/* Every constant that was chosen by measurement, with its reason. The ones that an algorithm's
 * mathematics dictates stand beside that algorithm. */
#ifndef QEIG_BASE_TUNING_H
#define QEIG_BASE_TUNING_H

/* ---- Graded matrices ---- */

/* A row is of a smaller scale if its diagonal entry is below this share of the largest entry, and
 * all its entries are below the root of it. A level then gains at least three digits. */
#define GRADED_SHARE 1e-3

/* A level takes the values below a cut between these shares of the largest. The lower the cut, the
 * smaller the block, but a residual over the cut is an angle whose square must vanish. */
#define LOWEST_CUT 1e-6
#define HIGHEST_CUT 1e-5

/* The delta of a solve that levels may follow, for that same angle. */
#define LEVEL_DELTA 2e-13

#endif
