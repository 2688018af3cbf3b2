/* The host program may trap on NaN, round in another direction or flush small numbers. qeig works
 * in the default mode, and puts the host's back, with its flags as they were. */
#ifndef QEIG_BASE_ARITHMETIC_H
#define QEIG_BASE_ARITHMETIC_H

#include <fenv.h>
#include <stdbool.h>

struct arithmetic {
    bool whole;
    unsigned vector_mode;
    fenv_t environment;
};

/* Moving the x87's state takes as long as a tiny solve. qeig never computes there, so that unit is
 * left alone while it is in its default mode. */
static inline struct arithmetic arithmetic_hold(void)
{
    struct arithmetic host = {.whole = true};
#ifdef __x86_64__
    unsigned short x87_mode = 0;
    __asm__ volatile("fnstcw %0" : "=m"(x87_mode));
    host.vector_mode = __builtin_ia32_stmxcsr();
    host.whole = x87_mode != 0x37F || (host.vector_mode & ~0x3FU) != 0x1F80;
#endif
    if (host.whole) {
        fegetenv(&host.environment);
        fesetenv(FE_DFL_ENV);
    }
    return host;
}

static inline void arithmetic_restore(const struct arithmetic *host)
{
    if (host->whole)
        fesetenv(&host->environment);
#ifdef __x86_64__
    __builtin_ia32_ldmxcsr(host->vector_mode);
#endif
}

/* Until the end of the block, however that is left. */
#define HOLD_ARITHMETIC()                                                                          \
    __attribute__((cleanup(arithmetic_restore), unused)) const struct arithmetic host_arithmetic = \
        arithmetic_hold()

#endif
