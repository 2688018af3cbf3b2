/* The `split` method: spectral divide and conquer in O(n^3). */
#ifndef QEIG_METHODS_SPLIT_SPLIT_H
#define QEIG_METHODS_SPLIT_SPLIT_H

#include "numerics/eigen.h"

solver split_solve;

#endif
