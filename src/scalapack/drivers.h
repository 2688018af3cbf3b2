/* libqeig_scalapack: ScaLAPACK's drivers for eigenpairs, on the program's own BLACS. */
#ifndef QEIG_SCALAPACK_DRIVERS_H
#define QEIG_SCALAPACK_DRIVERS_H

#include <mpi.h>

#include "base/scalar.h"
#include "lapack/pointers.h"
#include "lapack/record.h"

// clang-format off
/* Each driver takes some of these, in this order. */
enum role {
    IBTYPE, JOBZ, RANGE, UPLO, N, A, IA, JA, DESCA, B, IB, JB, DESCB, VL, VU, IL, IU, ABSTOL, M, NZ, W, ORFAC,
    Z, IZ, JZ, DESCZ, SCALE, WORK, LWORK, RWORK, LRWORK, IWORK, LIWORK, IFAIL, ICLUSTR, GAP, INFO, ROLE_COUNT
};
// clang-format on

struct driver {
    const char *name;
    qeig_type type;
    uint64_t roles; /* a bit for each */
};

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

struct grid_call {
    const struct driver *driver;
    void *at[ROLE_COUNT];  /* NULL for an argument that the driver lacks */
    int place[ROLE_COUNT]; /* counted from 1 */
    qeig_type type;
    char jobz, range, uplo;
    int n, first, last, overlap_type;
    double low, high;
    struct submatrix a, b, z; /* `whole` is NULL for one that is not used */
};

static inline int *integers(const struct grid_call *c, enum role role)
{
    return c->at[role];
}

/* ---- course.c ---- */

/* `own` is the program's own routine, or NULL. */
void drive_on_grid(const struct driver *driver, void *const *arguments, int count, void *own);

/* ---- serve.c ---- */

/* Collective. It leaves the inputs as they were if it fails, and the values are for all n. */
qeig_status serve_on_grid(const struct grid_call *c, qeig_context *context, double *values);

/* What a call that nobody could take, or an empty one, leaves in its outputs. */
void finish_without_result(const struct grid_call *c);

/* qeig needs none. After a solve, the lengths that were given are known to do. */
void report_workspace(const struct grid_call *c);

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

/* Copies one triangle of this process's part into the submatrix, from a matrix with its layout. */
void copy_triangle(struct grid grid, const struct submatrix *m, char uplo, qeig_matrix from);

int largest_on(MPI_Comm all, int mine);

qeig_matrix as_matrix(struct grid grid, const struct submatrix *m, qeig_type type, int rows,
                      int cols);

#endif
