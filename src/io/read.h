/* The readers. A file's format is told from its content. */
#ifndef QEIG_IO_READ_H
#define QEIG_IO_READ_H

#include "io/source.h"
#include "io/table.h"

/* What the reader is told. Zeroed, it takes any matrix. */
struct reading {
    bool square; /* lets a text file's numeric header or row labels be told from its data */
    bool stack;  /* an array of three dimensions, as NumPy stacks square matrices */
};

/* On an error the table is left empty. */
qeig_status read_table(const char *path, const struct reading *reading, struct table *table,
                       struct error *error);

/* The two text formats get the first line, which has been read already. */
bool is_market_banner(const char *line);
qeig_status read_market(struct source *source, char *banner, struct table *table);
qeig_status read_delimited(struct source *source, char *line, bool square, struct table *table);

struct npy_header {
    char kind; /* NumPy's: b, i, u, f or c */
    int size;  /* of an entry in the file */
    bool swapped, fortran_order;
    int64_t rows, cols, data_offset;
    int64_t members; /* of a stack, whose `rows` count those of all its matrices */
    qeig_type type;  /* that holds its entries */
};

bool is_npy(const struct source *source);
qeig_status read_npy_header(struct source *source, bool stack, struct npy_header *header);
qeig_status read_npy(struct source *source, bool stack, struct table *table);

/* Fills a window from the entries at (row, col) of an uncompressed file. */
qeig_status read_npy_part(struct source *source, const struct npy_header *header, int64_t row,
                          int64_t col, struct window part);

#endif
