#define REAL double
#include "codelets/cpu/vector/thin.h"

const struct product_kernels NAMED(products_in_double) = {LANES,      pack,          multiply,
                                                          accumulate, multiply_thin, dot_thin};
