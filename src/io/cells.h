/* What a cell of a table is. Only a word can be a label. */
#ifndef QEIG_IO_CELLS_H
#define QEIG_IO_CELLS_H

#include "io/numerals.h"

enum cell {
    CELL_EMPTY,
    CELL_NUMBER,
    CELL_UNIT,    /* a lone i or j: a number among numbers, and a word among words */
    CELL_MISSING, /* NA, #DIV/0! and their like */
    CELL_FAILED,  /* meant as a number, but not one that we can read */
    CELL_WORD
};

enum cell read_cell(const char *text, struct numeral *numeral);

#endif
