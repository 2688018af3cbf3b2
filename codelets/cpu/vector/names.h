/* What the files of one vector unit share. */
#ifndef QEIG_CODELETS_CPU_VECTOR_NAMES_H
#define QEIG_CODELETS_CPU_VECTOR_NAMES_H

#include "codelets/cpu/vector/unit.h"

#ifndef UNIT
#define UNIT portable
#define VECTOR_BYTES 16
#endif

#define JOIN_NAMES(name, unit) name##_##unit
#define NAME_IN(name, unit) JOIN_NAMES(name, unit)
#define NAMED(name) NAME_IN(name, UNIT)

/* For loops whose count is a constant once they are inlined, and whose sums live in registers. */
#define UNROLLED _Pragma("GCC unroll 32")

extern const struct product_kernels NAMED(products_in_float), NAMED(products_in_double);
extern const struct band_kernels NAMED(real_band), NAMED(complex_band);
extern const struct dense_kernels NAMED(real_dense), NAMED(complex_dense);
extern const struct small_kernels NAMED(small);

#endif
