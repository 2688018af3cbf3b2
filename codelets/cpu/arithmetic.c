#include "codelets/cpu/kernels.h"

#ifdef __SSE2__
#include <xmmintrin.h>

/* Round to nearest with all traps masked, whatever the host program has chosen. */
enum { PLAIN = 0x1F80, FLUSH_RESULTS = 0x8000, FLUSH_INPUTS = 0x0040 };

unsigned cpu_set_arithmetic(bool flush_subnormals)
{
    unsigned before = _mm_getcsr();
    _mm_setcsr(flush_subnormals ? PLAIN | FLUSH_RESULTS | FLUSH_INPUTS : PLAIN);
    return before;
}

void cpu_restore_arithmetic(unsigned mode)
{
    _mm_setcsr(mode);
}
#else
unsigned cpu_set_arithmetic(bool flush_subnormals)
{
    (void)flush_subnormals;
    return 0;
}

void cpu_restore_arithmetic(unsigned mode)
{
    (void)mode;
}
#endif
