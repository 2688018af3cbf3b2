/* libqeig_scalapack: ScaLAPACK's drivers for eigenpairs, on the program's own BLACS. */
#ifndef QEIG_SCALAPACK_DRIVERS_H
#define QEIG_SCALAPACK_DRIVERS_H

#include <mpi.h>

#include "base/scalar.h"

#define EXPORTED __attribute__((visibility("default")))

/* ScaLAPACK's array of nine integers. */
struct descriptor {
    int kind, context, rows, cols, block_rows, block_cols, first_row, first_col, ld;
};

/* A matrix from its entry (row, col) on, counted from 1. `place` is that of the argument `data`. */
struct submatrix {
    void *data;
    int row, col;
    const struct descriptor *whole;
    int place;
};

struct workspace {
    void *data; /* NULL if the driver has none of this kind */
    int length;
};

struct grid_call {
    const char *name;
    qeig_type type;
    char jobz, range, uplo;
    int n, first, last;
    double low, high;
    struct submatrix a, z;
    void *values;
    int *found, *vectors_found; /* or NULL */
    struct workspace work, rwork, iwork;
    int *info;
};

/* ---- course.c ---- */

/* False if the call is left, untouched, to the program's own ScaLAPACK. */
bool answer(const struct grid_call *c, bool has_own);

/* ---- grid.c ---- */

struct grid {
    int rows, cols, row, col; /* -1 for a process outside it */
};

struct grid grid_of(const struct submatrix *m);

/* ScaLAPACK's negative INFO for the first argument that qeig cannot take, or 0. */
int bad_argument_on(struct grid grid, const struct grid_call *c);

MPI_Comm communicator_of(const struct submatrix *m);

/* A process's number, by rows, in the grid that has the submatrix's first block at (0, 0). */
int rank_from_corner(struct grid grid, const struct submatrix *m);

qeig_matrix as_matrix(struct grid grid, const struct submatrix *m, qeig_type type, int rows,
                      int cols);

#endif
