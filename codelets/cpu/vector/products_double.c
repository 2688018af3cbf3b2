#define REAL double
#include "codelets/cpu/vector/three.h"

const struct product_kernels NAMED(products_in_double) = {
    LANES, pack, multiply, accumulate, multiply_thin, dot_thin, multiply_in_three};
