/* The choice of a vector unit. */
#ifndef QEIG_CODELETS_CPU_UNITS_H
#define QEIG_CODELETS_CPU_UNITS_H

#include "base/settings.h"
#include "codelets/cpu/vector/unit.h"

/* The widest unit that this CPU and this build have. They have the narrower ones too. */
enum simd simd_widest(void);
const char *simd_name(enum simd simd);
const struct vector_unit *simd_kernels(enum simd simd);

#endif
