/* Tiled matrices, and operations on them that submit tasks and return at once.
 *
 * A `mat` is a view, passed by value: a window of a store, or the adjoint of one. A store starts
 * as zeros and takes memory tile by tile as it is written. A Hermitian store keeps its lower
 * tiles only. A vector with one entry for each column of a matrix is a matrix with one row.
 */
#ifndef QEIG_TILE_MAT_H
#define QEIG_TILE_MAT_H

#include "runtime/run.h"

typedef struct {
    struct store *store;
    int64_t row, col, rows, cols;
    bool adjoint;
} mat;

/* ---- Stores and views: store.c ---- */

mat mat_new(struct run *run, qeig_type type, int64_t rows, int64_t cols);
mat mat_new_hermitian(struct run *run, qeig_type type, int64_t n);

/* With tiles of a given size, for tasks that need a shape of their own. */
mat mat_new_tiled(struct run *run, qeig_type type, int64_t rows, int64_t cols, int64_t tile_rows,
                  int64_t tile_cols);
mat mat_new_hermitian_tiled(struct run *run, qeig_type type, int64_t n, int64_t edge);

/* With tiles of whole columns, for products from the left that share nothing between columns. */
mat mat_new_stripes(struct run *run, qeig_type type, int64_t rows, int64_t cols);
int64_t widest_stripe(const struct settings *settings, int64_t rows);

/* One tile, for the tasks that take a whole matrix. */
mat mat_new_tile(struct run *run, qeig_type type, int64_t rows, int64_t cols);

/* A store lives until it has been freed once more than it has been retained. */
mat mat_retain(mat a);
void mat_free(mat a);

struct run *mat_run(mat a);
qeig_type mat_type(mat a);
bool mat_is_hermitian(mat a);

static inline bool mat_exists(mat a)
{
    return a.store != NULL;
}

static inline mat mat_like(mat a, int64_t rows, int64_t cols)
{
    return mat_new(mat_run(a), mat_type(a), rows, cols);
}

static inline mat mat_block(mat a, int64_t row, int64_t col, int64_t rows, int64_t cols)
{
    return (mat){a.store, a.row + row, a.col + col, rows, cols, a.adjoint};
}

static inline mat mat_columns(mat a, int64_t first, int64_t count)
{
    return mat_block(a, 0, first, a.rows, count);
}

static inline mat mat_rows(mat a, int64_t first, int64_t count)
{
    return mat_block(a, first, 0, count, a.cols);
}

static inline mat adjoint(mat a)
{
    return (mat){a.store, a.col, a.row, a.cols, a.rows, !a.adjoint};
}

/* Frees `*a` and puts `value` in its place. */
static inline void mat_replace(mat *a, mat value)
{
    mat_free(*a);
    *a = value;
}

/* ---- Products: multiply.c. All operands have one type. ---- */

/* C = alpha A B + beta C. For a Hermitian C only one triangle is computed. */
void mat_multiply(double alpha, mat a, mat b, double beta, mat c);
mat mat_product(mat a, mat b);
mat mat_hermitian_product(double alpha, mat a, mat b);

/* ---- Products that leave out the zeros of a triangular factor F: triangular.c ---- */

enum triangle { FULL, LOWER, UPPER };

mat mat_triangular_product(mat f, enum triangle shape, mat x); /* F X */
mat mat_congruence(mat a, mat f, enum triangle shape);         /* F^H A F for a Hermitian A */

/* For a lower triangular L, in place: X = L^-H X if `transposed` or else L^-1 X, and A = L^-1 A
 * L^-H for a Hermitian A. */
void mat_substitute(mat l, bool transposed, mat x);
void mat_standard_form(mat a, mat l);

mat mat_lower_triangle(mat a); /* a copy, with zeros above */

/* X = L^-H, for X that comes as the identity. */
void mat_invert_adjoint(mat x, mat l);

/* ---- Factors: factor.c ---- */

/* The lower Cholesky factor. Its diagonal is NaN from the first pivot that is not positive. */
mat mat_cholesky(mat a);

/* X = X L^-H for lower triangular L. */
void mat_solve_adjoint(mat x, mat l);

/* The rest work on one tile, so they are for small matrices. */

/* Pivoted Cholesky, while pivots exceed `floor`. Column k of `*pivots` is an index and a pivot. */
mat mat_pivoted_cholesky(mat a, double floor, mat *pivots);

/* With `cautious`, by QR iteration, which is slow and sure. */
mat mat_small_eigenvectors(mat a, bool cautious, mat *values);
void mat_small_svd(mat a, mat *u, mat *values, mat *v);

/* ---- Entry by entry: entrywise.c. Types may differ; a real output keeps the real part. ---- */

void mat_add(double alpha, mat a, double beta, mat c);                 /* C = alpha A + beta C */
void mat_add_complex(double re, double im, mat a, double beta, mat c); /* alpha = re + i im */
void mat_fill(mat c, double value, double beta);                       /* C = value + beta C */
void mat_shift(mat c, double value);                                   /* C += value I */
void mat_power(mat c, double exponent);                                /* of entries; 0 stays 0 */
void mat_fill_gaussian(mat c);

/* C = alpha A diag(d) + beta C */
void mat_add_scaled_columns(double alpha, mat a, mat d, double beta, mat c);
void mat_scale_columns(mat c, mat d);

/* d(j) += alpha A(:, j)^H B(:, j) */
void mat_add_dots(double alpha, mat a, mat b, mat d);

/* C(:, j) = A(:, index[j]) */
void mat_gather_into(mat a, const int64_t *index, mat c);

/* The same, and frees A, of which nobody else may hold a view, as fast as C fills. It
 * overwrites the index. */
void mat_move_into(mat a, int64_t *index, mat c);

/* Before a peak of memory: waits for A, so that what its tasks have freed can be used again. */
void mat_settle(mat a);

/* C = alpha I(:, index) + beta C */
void mat_add_unit_columns(double alpha, const int64_t *index, double beta, mat c);

/* Makes the largest entry of each column, or the first of a near tie, real and positive. `partner`,
 * if it exists, turns too. */
void mat_orient(mat v, mat partner);

mat mat_convert(mat a, qeig_type type); /* a copy */
mat mat_copy(mat a);
mat mat_magnitudes(mat a);         /* a real matrix */
mat mat_as(mat a, qeig_type type); /* A itself, retained, if it has that type */
/* A itself, retained. Under MPI it is a copy in the usual tiles, since products would bring tiles
 * of whole columns to every rank. */
mat mat_for_products(mat a);
mat mat_identity(struct run *run, qeig_type type, int64_t n);
mat mat_gaussian(struct run *run, qeig_type type, int64_t rows, int64_t cols);
mat mat_uniform(struct run *run, qeig_type type, int64_t rows, int64_t cols); /* quicker */
mat mat_gather(mat a, const int64_t *index, int64_t count);
mat mat_picked(mat a, const int64_t *index, int64_t count); /* the same, or A if none moves */
mat mat_dots(mat a, mat b);                                 /* the real parts, in double */
mat mat_diagonal(mat a);                                    /* the real parts, in double */
void mat_copy_diagonal(mat a, mat row);
mat mat_from_diagonal(mat d, qeig_type type);

/* The steps of refinement. `spectrum` has the eigenvalues in row 0 and their groups in row 1;
 * codelets/entrywise.h gives the formulas. */
void mat_couple(mat c, mat defect, mat spectrum);
mat mat_reach(mat c, mat spectrum, double weak, double negligible);
mat mat_rotation(mat c, mat of_rows, mat of_columns, double weak);

/* ---- Numbers to and from the algorithm: read.c. Reads wait. ---- */

/* For matrices of so few rows that a tile holds whole columns. */
void mat_write(mat c, const double *numbers);
mat mat_from_numbers(struct run *run, const double *numbers, int64_t rows, int64_t cols);
mat mat_from_indices(struct run *run, const int64_t *index, int64_t count);

/* The real parts, column by column, in the run's memory. The first fails the attempt on a number
 * that is not finite. */
double *mat_read(mat a);
double *mat_read_unchecked(mat a);

/* Reads a temporary, and frees it. */
double *mat_take(mat a);

double mat_trace(mat a);
double mat_frobenius(mat a);

/* For each index of a Hermitian matrix, the first index that entries above `threshold` link it to.
 * `width` is how far from the diagonal such entries reach. */
int64_t *mat_components(mat a, double threshold, int64_t *width);

#endif
