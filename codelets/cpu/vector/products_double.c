#define REAL double
#include "codelets/cpu/vector/products.h"

const struct product_kernels NAMED(products_in_double) = {LANES, pack, multiply, accumulate};
