#define REAL float
#include "codelets/cpu/vector/thin.h"

const struct product_kernels NAMED(products_in_float) = {LANES,      pack,          multiply,
                                                         accumulate, multiply_thin, dot_thin};
