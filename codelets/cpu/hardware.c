/* Settings of the processor and the kernel that the speed of a tile depends on. */
#include <sys/mman.h>

#include "codelets/cpu/kernels.h"

enum { HUGE_PAGE = 2 << 20 };

void prefer_huge_pages(void *memory, size_t bytes)
{
    size_t skipped = -(uintptr_t)memory % HUGE_PAGE;
    if (bytes >= skipped + HUGE_PAGE)
        madvise((char *)memory + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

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
