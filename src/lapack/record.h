/* A program that only preloads this library has no other way to see what became of its calls. */
#ifndef QEIG_LAPACK_RECORD_H
#define QEIG_LAPACK_RECORD_H

#include "base/scalar.h"

void record_served(const char *name, int64_t n, qeig_context *context, qeig_status status);
void record_passed(const char *name, int64_t n, const char *reason);

#endif
