/* The method `band`: reduce to a narrow band, where a Filter trial costs O(n b^2). */
#ifndef QEIG_METHODS_BAND_BAND_H
#define QEIG_METHODS_BAND_BAND_H

#include "numerics/singular.h"

/* What the trials leave goes to p.solve, or to p.fallback if that is nearly everything. */
solver band_solve;

/* The projector on p.want, which starts at the bottom of the spectrum. Frees p.a. */
struct projector band_projector(struct problem p);

/* U has `u_cols` columns. It is for the cores of one process. Frees p.a, which is not zero. */
struct singular band_svd(struct problem p, int64_t u_cols);

/* The most that the tiles of one task take. */
double band_bytes_in_task(const struct settings *settings, qeig_type type, int64_t n);

#endif
