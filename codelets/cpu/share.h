/* Shares a kernel's work among the cores of one worker. */
#ifndef QEIG_CODELETS_CPU_SHARE_H
#define QEIG_CODELETS_CPU_SHARE_H

#include <stdbool.h>

/* These threads, or 1 where OpenMP may start fewer, since BLIS then aborts. */
int share_threads(int threads);

/* Calls `work` for each number below `count`, in any order. False if any call was. */
bool share_out(int threads, int count, bool (*work)(const void *data, int k), const void *data);

#endif
