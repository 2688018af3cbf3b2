/* Goes through the arrays of a file, to take the one that was named, or else the only one. */
#ifndef QEIG_IO_CATALOGUE_H
#define QEIG_IO_CATALOGUE_H

#include "base/text.h"
#include "io/source.h"

struct catalogue {
    const char *wanted;
    struct text names;
    int64_t count, matches;
};

bool catalogue_wants(struct catalogue *catalogue, const char *name); /* true at most once */
qeig_status catalogue_close(struct catalogue *catalogue, struct source *source);

#endif
