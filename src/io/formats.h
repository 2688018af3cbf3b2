/* The reader of each format. */
#ifndef QEIG_IO_FORMATS_H
#define QEIG_IO_FORMATS_H

#include "io/source.h"
#include "io/table.h"

enum answer { UNSAID, YES, NO };

/* What the reader is told. Zeroed, it takes any matrix. */
struct reading {
    bool square; /* lets a text file's numeric header or row labels be told from its data */
    enum answer header, labels; /* is the first row one, and the first column? */
    enum array_kind {
        MATRIX,
        STACK,
        LIST
    } kind;            /* of a NumPy array: of 2, 3 or at most 1 dimensions */
    const char *array; /* the one to take from a file of named arrays */
};

/* The text formats get a line that has been read already. */
bool is_market_banner(const char *line);
qeig_status read_market(struct source *source, char *banner, struct table *table);
bool is_octave_name(const struct source *source, const char *line);
qeig_status read_octave(struct source *source, char *line, const struct reading *reading,
                        struct table *table);
qeig_status read_delimited(struct source *source, char *line, const struct reading *reading,
                           struct table *table);

/* These need a library each, and open the file anew by the source's name. */
typedef qeig_status container_reader(struct source *source, const char *array, struct table *table);
container_reader read_npz, read_matlab, read_hdf5;

struct npy_header {
    char kind; /* NumPy's: b, i, u, f or c */
    int size;  /* of an entry in the file */
    bool swapped, fortran_order;
    int64_t rows, cols, data_offset;
    int64_t members; /* of a stack, whose `rows` count those of all its matrices */
    qeig_type type;  /* that holds its entries */
};

bool is_npy(const struct source *source);
qeig_status read_npy_header(struct source *source, enum array_kind kind, struct npy_header *header);
qeig_status read_npy(struct source *source, enum array_kind kind, struct table *table);

/* Fills a window from the entries at (row, col) of an uncompressed file. */
qeig_status read_npy_part(struct source *source, const struct npy_header *header, int64_t row,
                          int64_t col, struct window part);

#endif
