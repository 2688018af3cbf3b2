/* Numbers as programs and spreadsheets print them. */
#ifndef QEIG_IO_NUMERALS_H
#define QEIG_IO_NUMERALS_H

#include "io/table.h"

struct numeral {
    struct number value;
    bool imaginary;        /* it was written as a complex number */
    char mark;             /* its decimal mark: '.', ',' or 0 */
    bool could_be_grouped; /* as 1,234 could */
    struct print_precision printed;
};

/* Each succeeds only if the whole text is one number. A real one may have a decimal comma, or the
 * exponent of Fortran or Mathematica. A complex one is 1/3, 1+2i, (1+2j), 2i, -i or (1,2). */
bool read_real(const char *text, struct numeral *numeral);
bool read_complex(const char *text, struct numeral *numeral);

void refine_precision(struct print_precision *all, struct print_precision one);

/* Records the number's precision in the table, and its line if it is not finite. */
void note_numeral(struct table *table, const struct numeral *numeral, int64_t line);

#endif
