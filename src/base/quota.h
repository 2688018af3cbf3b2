/* What the kernel lets this process use. */
#ifndef QEIG_BASE_QUOTA_H
#define QEIG_BASE_QUOTA_H

#include "base/error.h"

/* The tightest limits of the process's cgroups, v1 or v2, or infinity.
 * `root` is "" except in tests. */
double cgroup_cores(const char *root);
double cgroup_free_bytes(const char *root);

/* What ulimit -v and -d leave, or infinity. `limit` gets the name of the tighter one. */
double free_address_space(const char **limit);

qeig_status refuse_memory(double bytes, const char *purpose, const char *limit, double free,
                          struct error *error);

/* Fails, naming the bytes and the limit, unless `bytes` more would fit in memory. */
qeig_status require_memory(double bytes, const char *purpose, struct error *error);

#endif
