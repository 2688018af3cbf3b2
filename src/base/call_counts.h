/* How libqeig_lapack tells `qeig exec` what it did: both map the file that this variable names. */
#ifndef QEIG_BASE_CALL_COUNTS_H
#define QEIG_BASE_CALL_COUNTS_H

#include <stdatomic.h>

#define COUNTS_VARIABLE "QEIG_LAPACK_COUNTS"

struct call_counts {
    atomic_ullong loads, served, passed, largest_passed;
};

#endif
