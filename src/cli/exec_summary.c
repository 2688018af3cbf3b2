/* The closing lines of qeig exec. */
#include <stdlib.h>

#include "cli/exec.h"

enum { MOST_LINES = 8 };

static int longest_first(const void *a, const void *b)
{
    const struct kind_of_call *x = *(struct kind_of_call *const *)a,
                              *y = *(struct kind_of_call *const *)b;
    return (x->nanoseconds < y->nanoseconds) - (x->nanoseconds > y->nanoseconds);
}

static double seconds_of(const struct kind_of_call *kind)
{
    return 1e-9 * (double)kind->nanoseconds;
}

static void tell_kind(const struct kind_of_call *kind, double run)
{
    unsigned long long smallest = ~kind->smallest_complement, largest = kind->largest;
    struct text sizes = {0};
    text_add(&sizes, smallest < largest ? "%llu to %llu" : "%llu", smallest, largest);
    say("  %.*s, n = %s: %s %llu in %.3g s (%.0f%%)%s%.*s", NAME_OF_KIND, kind->name,
        text_get(&sizes) ? sizes.data : "?", kind->reason[0] ? "passed on" : "served",
        (unsigned long long)kind->calls, seconds_of(kind), 100 * seconds_of(kind) / run,
        kind->reason[0] ? "; " : "", REASON_OF_KIND, kind->reason);
    text_free(&sizes);
}

/* `calls` are all the counted ones, and `on_grid` says whether ScaLAPACK's are among them. */
static void tell_what_was_missed(const struct call_counts *counts, unsigned long long calls,
                                 bool on_grid)
{
    unsigned saw = counts->sightings;
    bool unreached = saw & SAW_SCALAPACK && !(saw & SAW_OUR_SCALAPACK);
    if (saw & SAW_ELPA && !on_grid)
        say("the program has ELPA, whose calls qeig does not take; its input can select ScaLAPACK "
            "instead");
    if (unreached)
        say("ScaLAPACK's calls were not reached; that takes 'mpirun qeig exec PROGRAM', with a "
            "program that "
            "links it itself, or else a preload of libqeig_scalapack.so.0");
    if (calls > 0 || unreached || saw & SAW_ELPA)
        return;
    if (counts->loads == 0)
        say("the library was never loaded: the program is linked statically, or is setuid");
    else if (saw & SAW_STATIC_LAPACK)
        say("the program has a static LAPACK, which no preload reaches; relink it with "
            "qeig-lapack");
    else if (saw & SAW_LAPACK)
        say("the program loaded a LAPACK, but called none of the drivers that qeig has");
    else
        say("the program called none of the drivers that qeig has, and no LAPACK was seen in it");
}

void tell_counts(struct call_counts *counts, double seconds)
{
    struct kind_of_call *kinds[COUNTED_KINDS];
    unsigned long long calls[2] = {0};
    double spent = 0;
    size_t count = 0;
    bool on_grid = false;
    for (struct kind_of_call *kind = counts->kinds; kind < counts->kinds + COUNTED_KINDS; kind++) {
        if (kind->calls == 0)
            continue;
        kinds[count++] = kind;
        calls[kind->reason[0] != 0] += kind->calls;
        spent += seconds_of(kind);
        on_grid |= kind->name[0] == 'P';
    }
    qsort(kinds, count, sizeof(struct kind_of_call *), longest_first);
    say("served %llu LAPACK call(s), and passed on %llu; they took %.0f%% of the run's %.3g s",
        calls[0], calls[1], 100 * spent / seconds, seconds);
    for (size_t k = 0; k < count && k < MOST_LINES; k++)
        tell_kind(kinds[k], seconds);
    if (count > MOST_LINES)
        say("  and %zu shorter kinds; QEIG_LAPACK_LOG=FILE lists each call", count - MOST_LINES);
    if (calls[0] == 0)
        tell_what_was_missed(counts, calls[1], on_grid);
}
