/* The `split` method: spectral divide and conquer in O(n^3). */
#ifndef QEIG_METHODS_SPLIT_SPLIT_H
#define QEIG_METHODS_SPLIT_SPLIT_H

#include "numerics/eigen.h"

solver split_solve;

/* The projector on p.want, which starts at the bottom of the spectrum. With no `cuts` it comes
 * from the eigenvectors. Frees p.a. */
struct projector split_projector(struct problem p, int cuts);

#endif
