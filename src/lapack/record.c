#include "lapack/record.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/call_counts.h"
#include "base/clock.h"
#include "base/entry.h"
#include "lapack/linkage.h"

static struct call_counts *counts;

__attribute__((constructor)) static void map_counts(void)
{
    const char *path = secure_getenv(COUNTS_VARIABLE);
    int file = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
    if (file < 0)
        return;
    void *shared = lseek(file, 0, SEEK_END) == sizeof *counts
                       ? mmap(NULL, sizeof *counts, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                       : MAP_FAILED;
    counts = shared == MAP_FAILED ? NULL : shared;
    if (counts) {
        counts->loads++;
        counts->sightings |= look_at_own_process(false); /* it may never reach its destructors */
    }
    close(file);
}

__attribute__((destructor)) static void note_sightings(void)
{
    if (counts)
        counts->sightings |= look_at_own_process(counts->kinds_in_use == 0);
}

/* Threads and processes claim their places without a lock. NULL if there is none left. */
static struct kind_of_call *kind_for(const char *name, bool served)
{
    unsigned long long key = served;
    for (const char *c = name; *c; c++)
        key = scramble(key ^ (unsigned char)*c);
    for (int k = 0; k < COUNTED_KINDS; k++) {
        struct kind_of_call *kind = &counts->kinds[(key + (unsigned)k) % COUNTED_KINDS];
        unsigned long long found = kind->key;
        if (found == 0 && atomic_compare_exchange_strong(&kind->key, &found, key)) {
            snprintf(kind->name, sizeof kind->name, "%s", name);
            counts->kinds_in_use++;
        }
        if (found == 0 || found == key)
            return kind;
    }
    return NULL;
}

static bool raise_to(atomic_ullong *most, unsigned long long value)
{
    for (unsigned long long now = *most; now < value;)
        if (atomic_compare_exchange_weak(most, &now, value))
            return true;
    return false;
}

static void count(struct entry *entry, const char *reason)
{
    struct kind_of_call *kind = entry->kind = counts ? kind_for(entry->name, !reason) : NULL;
    if (!kind)
        return;
    bool first = kind->calls++ == 0;
    raise_to(&kind->smallest_complement, ~(unsigned long long)entry->n);
    if ((raise_to(&kind->largest, (unsigned long long)entry->n) || first) && reason)
        snprintf(kind->reason, sizeof kind->reason, "%s", reason);
}

struct entry record_begin(const char *name, int64_t n)
{
    return (struct entry){name, n, .began = counts ? clock_seconds() : 0};
}

void record_end(const struct entry *entry)
{
    if (entry->kind)
        entry->kind->nanoseconds += (unsigned long long)(1e9 * (clock_seconds() - entry->began));
}

static FILE *begin_line(const struct entry *entry)
{
    const char *path = secure_getenv("QEIG_LAPACK_LOG");
    FILE *log = path && *path ? fopen(path, "ae") : NULL;
    if (log)
        fprintf(log, "%s n=%" PRId64 " ", entry->name, entry->n);
    return log;
}

void record_served(struct entry *entry, qeig_context *context, qeig_status status)
{
    count(entry, NULL);
    FILE *log = begin_line(entry);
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

void record_passed(struct entry *entry, const char *reason)
{
    count(entry, reason);
    FILE *log = begin_line(entry);
    if (!log)
        return;
    fprintf(log, "passed on: %s\n", reason);
    fclose(log);
}
