/* The host program may trap on NaN, round in another direction or flush small numbers. qeig works
 * in the default mode, and puts the host's back, with its flags as they were. */
#ifndef QEIG_BASE_ARITHMETIC_H
#define QEIG_BASE_ARITHMETIC_H

#include <fenv.h>

static inline fenv_t arithmetic_hold(void)
{
    fenv_t host;
    fegetenv(&host);
    fesetenv(FE_DFL_ENV);
    return host;
}

static inline void arithmetic_restore(const fenv_t *host)
{
    fesetenv(host);
}

/* Until the end of the block, however that is left. */
#define HOLD_ARITHMETIC()                                                                          \
    __attribute__((cleanup(arithmetic_restore), unused)) const fenv_t host_arithmetic =            \
        arithmetic_hold()

#endif
