#ifndef QEIG_NUMERICS_TRIDIAGONAL_H
#define QEIG_NUMERICS_TRIDIAGONAL_H

#include <stdbool.h>

/* The eigenvalues of a small symmetric tridiagonal matrix, ascending, with the first and the last
 * entry of each eigenvector. `work` holds n (n + 3) numbers. */
bool tridiagonal_eigen(int n, const double *diagonal, const double *beside, double *values,
                       double *first, double *last, double *work);

#endif
