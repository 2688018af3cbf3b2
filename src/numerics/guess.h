/* Is a guess already the answer? That takes only thin products to find out. */
#ifndef QEIG_NUMERICS_GUESS_H
#define QEIG_NUMERICS_GUESS_H

#include "numerics/eigen.h"

/* `e` comes with n unit vectors and no values. If they meet delta it gets their values, sorted. */
bool guess_is_answer(const struct problem *p, struct eigen *e);

#endif
