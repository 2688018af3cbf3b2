/* The readers. A file's format is told from its content. */
#ifndef QEIG_IO_READ_H
#define QEIG_IO_READ_H

#include <limits.h>

#include "io/formats.h"

/* `path` may be FILE:NAME. On an error the table is left empty. */
qeig_status read_table(const char *path, const struct reading *reading, struct table *table,
                       struct error *error);

/* Puts the FILE of FILE:NAME in `file`, and returns NAME; or NULL if the path is a file's own. */
const char *split_array_name(const char *path, char file[PATH_MAX]);

#endif
