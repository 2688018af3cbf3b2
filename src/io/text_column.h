/* A column of words that is not a table's first. The reader knows labels only at the front, so such
 * a column is moved there, or dropped if the front is taken. */
#ifndef QEIG_IO_TEXT_COLUMN_H
#define QEIG_IO_TEXT_COLUMN_H

#include "io/fields.h"

/* Zeroed, there is none. */
struct text_column {
    int place, width; /* among the cells of a whole row */
    int front;        /* the first cell that is not empty */
    bool dropped;
};

/* From a table's first lines. There must be just one, with a word in every row of numbers. */
struct text_column text_column_find(char *const *lines, int count, char delimiter);

/* A row with a number in that place stays as it is, and is then refused. */
void text_column_remove(struct text_column column, struct fields *fields);

#endif
