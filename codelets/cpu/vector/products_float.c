#define REAL float
#include "codelets/cpu/vector/products.h"

const struct product_kernels NAMED(products_in_float) = {LANES, pack, multiply, accumulate};
