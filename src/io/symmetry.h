/* Checks on a matrix that was read: finite, and Hermitian to within rounding. */
#ifndef QEIG_IO_SYMMETRY_H
#define QEIG_IO_SYMMETRY_H

#include "io/table.h"

/* All doubles, so that ranks can take their maximum. */
struct magnitudes {
    double largest;
    double needs_double; /* 1 if some entry is not exactly a float */
    double fractional;   /* 1 if some entry off the diagonal is a fraction of a float's length */
};

/* `uplo` is 'L' or 'U' to look at that triangle alone, or 0. */
qeig_status measure_entries(const struct table *table, const char *name, char uplo,
                            struct magnitudes *found, struct error *error);

struct asymmetry {
    double largest;      /* difference between an entry and the conjugate of its mirror */
    double worst_excess; /* the largest difference that rounding cannot explain, or 0 */
    struct error error;  /* names that pair */
};

/* Replaces the lower triangle by its mean with the upper one.
 * `mirror` has entry (col, row) of the matrix where the table has entry (row, col). */
void average_triangles(struct table *table, struct window mirror, const char *name,
                       struct magnitudes magnitudes, bool single, struct asymmetry *found);

#endif
