/* A program that only preloads this library has no other way to see what became of its calls. */
#ifndef QEIG_LAPACK_RECORD_H
#define QEIG_LAPACK_RECORD_H

#include "lapack/drivers.h"

void record_served(const struct driver_call *c, qeig_context *context, qeig_status status);
void record_passed(const struct driver_call *c, const char *reason);

#endif
