#include "codelets/cpu/share.h"

#include "codelets/cpu/kernels.h"

bool share_out(int threads, int count, bool (*work)(const void *data, int k), const void *data)
{
    bool done = true;
#ifdef _OPENMP
    if (threads > 1 && count > 1) {
#pragma omp parallel for num_threads(threads) schedule(dynamic) reduction(&& : done)
        for (int k = 0; k < count; k++) {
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
