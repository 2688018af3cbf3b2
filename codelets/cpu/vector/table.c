#include "codelets/cpu/vector/names.h"

const struct vector_unit NAMED(unit) = {VECTOR_BYTES / sizeof(double),
                                        {&NAMED(products_in_float), &NAMED(products_in_double)},
                                        {&NAMED(real_band), &NAMED(complex_band)},
                                        &NAMED(small)};
