/* Step 2, second half: the eigenvalues of the tridiagonal matrix, by bisection. */
#ifndef QEIG_METHODS_BAND_VALUES_H
#define QEIG_METHODS_BAND_VALUES_H

#include "methods/band/banded.h"

/* All n values of scale B. Each piece's lie in its own rows, ascending. */
double *bisect_pieces(const struct band *b, mat tridiagonal);

/* Fails the attempt unless Sturm counts put each value within `margin` of the one of its rank. */
void confirm_ranks(const struct band *b, mat tridiagonal, const double *values, double margin);

#endif
