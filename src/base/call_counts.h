/* How the drivers' libraries tell `qeig exec` what they did: all map the file that this variable
 * names. */
#ifndef QEIG_BASE_CALL_COUNTS_H
#define QEIG_BASE_CALL_COUNTS_H

#include <stdatomic.h>

#define COUNTS_VARIABLE "QEIG_LAPACK_COUNTS"

enum { COUNTED_KINDS = 128, NAME_OF_KIND = 16, REASON_OF_KIND = 96 };

/* The calls of one driver that were served, or those that were passed on. */
struct kind_of_call {
    atomic_ullong key; /* 0 while the place is free */
    char name[NAME_OF_KIND];
    char reason[REASON_OF_KIND]; /* why the largest was passed on; empty if they were served */
    atomic_ullong calls, nanoseconds, largest, smallest_complement;
};

/* What a process that made no call had loaded. */
enum sighting {
    SAW_LAPACK = 1,
    SAW_STATIC_LAPACK = 2,
    SAW_SCALAPACK = 4,
    SAW_ELPA = 8,
    SAW_OUR_SCALAPACK = 16
};

struct call_counts {
    atomic_uint loads, sightings, kinds_in_use;
    struct kind_of_call kinds[COUNTED_KINDS];
};

#endif
