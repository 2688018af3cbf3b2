/* Settings of the processor and the kernel that the speed of a tile depends on. */
#include <sys/mman.h>

#include "codelets/cpu/kernels.h"

enum { PAGE = 4096, HUGE_PAGE = 2 << 20, WORTH_A_CALL = 16 * PAGE };

static void advise(void *memory, size_t bytes, size_t page, int advice)
{
    size_t skipped = -(uintptr_t)memory % page;
    if (bytes >= skipped + page)
        madvise((char *)memory + skipped, (bytes - skipped) / page * page, advice);
}

void prepare_fresh_pages(void *memory, size_t bytes)
{
    advise(memory, bytes, HUGE_PAGE, MADV_HUGEPAGE);
#ifdef MADV_POPULATE_WRITE
    if (bytes >= WORTH_A_CALL)
        advise(memory, bytes, PAGE, MADV_POPULATE_WRITE);
#endif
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

unsigned cpu_flush_results(void)
{
    unsigned before = _mm_getcsr();
    _mm_setcsr(PLAIN | FLUSH_RESULTS);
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

unsigned cpu_flush_results(void)
{
    return 0;
}

void cpu_restore_arithmetic(unsigned mode)
{
    (void)mode;
}
#endif
