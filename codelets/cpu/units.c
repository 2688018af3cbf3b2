#include "codelets/cpu/units.h"

enum simd simd_widest(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return SIMD_AVX512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return SIMD_AVX2;
#endif
    return SIMD_PORTABLE;
}

const char *simd_name(enum simd simd)
{
    static const char *const names[] = {"auto", "portable", "avx2", "avx512"};
    return names[simd];
}

const struct vector_unit *simd_kernels(enum simd simd)
{
#ifdef __x86_64__
    if (simd >= SIMD_AVX2)
        return simd == SIMD_AVX2 ? &unit_avx2 : &unit_avx512;
#endif
    (void)simd;
    return &unit_portable;
}
