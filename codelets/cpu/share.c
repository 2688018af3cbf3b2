#include "codelets/cpu/share.h"

#ifdef _OPENMP
#include <omp.h>
#endif

#include "base/arithmetic.h"
#include "codelets/cpu/kernels.h"

int share_threads(int threads)
{
#ifdef _OPENMP
    if (threads > 1 && (omp_get_dynamic() || omp_get_thread_limit() < INT32_MAX))
        return 1;
#endif
    return threads;
}

bool share_out(int threads, int count, bool (*work)(const void *data, int k), const void *data)
{
    bool done = true;
#ifdef _OPENMP
    if (threads > 1 && count > 1) {
#pragma omp parallel for num_threads(threads) schedule(dynamic) reduction(&& : done)
        for (int k = 0; k < count; k++) {
            HOLD_ARITHMETIC();
            unsigned mode = cpu_set_arithmetic(true);
            done = work(data, k) && done;
            cpu_restore_arithmetic(mode);
        }
        return done;
    }
#endif
    (void)threads;
    for (int k = 0; k < count && done; k++)
        done = work(data, k);
    return done;
}
