/* A sparse matrix's lists, into a table. Repeated entries add up. */
#ifndef QEIG_IO_SPARSE_H
#define QEIG_IO_SPARSE_H

#include "io/source.h"
#include "io/table.h"

/* Each is one column. In the compressed forms `starts` stands for the rows or for the columns. */
struct sparse {
    struct window values, rows, cols, starts;
};

qeig_status scatter_entries(struct source *source, const struct sparse *s, struct table *table);

#endif
