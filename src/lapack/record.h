/* A program that only preloads this library has no other way to see what became of its calls. */
#ifndef QEIG_LAPACK_RECORD_H
#define QEIG_LAPACK_RECORD_H

#include "base/scalar.h"

struct entry {
    const char *name;
    int64_t n;
    double began;
    struct kind_of_call *kind; /* once the call is decided, if `qeig exec` is counting */
};

struct entry record_begin(const char *name, int64_t n);
void record_served(struct entry *entry, qeig_context *context, qeig_status status);
void record_passed(struct entry *entry, const char *reason);
void record_end(const struct entry *entry); /* of the call, whoever did it */

/* sightings.c: a sum of `enum sighting`. Only a `thorough` look reads the program itself. */
unsigned look_at_own_process(bool thorough);

#endif
