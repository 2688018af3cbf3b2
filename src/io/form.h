/* Which of a grid's cells are the matrix. This is the one place where the reader decides. */
#ifndef QEIG_IO_FORM_H
#define QEIG_IO_FORM_H

#include "io/formats.h"
#include "io/grid.h"

struct table_form {
    int top;    /* the rows before this are titles, a header or the size */
    int header; /* the row that names the columns, or -1 */
    int size;   /* the row that holds the size, or -1 */
    int left;   /* the cells before this are empty, or labels */
    int width;  /* cells in a whole row */
    bool labelled;
    bool any_label; /* something besides their spelling says that the labels are labels */
    enum { RECTANGLE, LOWER_TRIANGLE, UPPER_TRIANGLE, FLUSH_UPPER_TRIANGLE } shape;
};

/* Notes in the table what could also be read another way. */
qeig_status find_form(const struct grid *grid, const struct reading *reading,
                      struct table_form *form, struct table *table);

#endif
