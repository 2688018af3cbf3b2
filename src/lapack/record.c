#include "lapack/record.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/call_counts.h"
#include "lapack/linkage.h"

static struct call_counts unread, *counts = &unread;

__attribute__((constructor)) static void map_counts(void)
{
    const char *path = secure_getenv(COUNTS_VARIABLE);
    int file = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (file < 0)
        return;
    void *shared = lseek(file, 0, SEEK_END) == sizeof *counts
                       ? mmap(NULL, sizeof *counts, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                       : MAP_FAILED;
    counts = shared == MAP_FAILED ? counts : shared;
    counts->loads++;
    close(file);
}

static FILE *begin_line(const char *name, int64_t n)
{
    const char *path = secure_getenv("QEIG_LAPACK_LOG");
    FILE *log = path && *path ? fopen(path, "ae") : NULL;
    if (log)
        fprintf(log, "%s n=%" PRId64 " ", name, n);
    return log;
}

void record_served(const char *name, int64_t n, qeig_context *context, qeig_status status)
{
    counts->served++;
    FILE *log = begin_line(name, n);
    if (!log)
        return;
    fprintf(log,
            "status=%d largest_leaf=%.0f residual=%.1e orthogonality=%.1e threads=%.0f levels=%.0f "
            "%s\n",
            (int)status, libqeig()->figure(context, "largest_leaf"),
            libqeig()->figure(context, "residual"), libqeig()->figure(context, "orthogonality"),
            libqeig()->figure(context, "cpu_threads"), libqeig()->figure(context, "graded_levels"),
            libqeig()->message(context));
    fclose(log);
}

void record_passed(const char *name, int64_t n, const char *reason)
{
    unsigned long long order = (unsigned long long)n, largest = counts->largest_passed;
    counts->passed++;
    while (order > largest &&
           !atomic_compare_exchange_weak(&counts->largest_passed, &largest, order))
        ;
    FILE *log = begin_line(name, n);
    if (!log)
        return;
    fprintf(log, "passed on: %s\n", reason);
    fclose(log);
}
