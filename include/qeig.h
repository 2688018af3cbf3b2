/* qeig: a dense Hermitian eigensolver, as a graph of tasks.
 *
 * Every call returns a result that meets the tolerance delta, with its certificate, or an error.
 * After an error the outputs are as they were. The library never prints, exits or aborts.
 *
 * Threads: any function may be called from any thread; a context serves one call at a time.
 */
#ifndef QEIG_H
#define QEIG_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    QEIG_OK = 0,
    QEIG_ERROR_ARGUMENT = 1, /* a bad size, pointer or option */
    QEIG_ERROR_INPUT = 2,    /* the matrix does not suit the job, as when it is not finite */
    QEIG_ERROR_ACCURACY = 3, /* no result met delta */
    QEIG_ERROR_MEMORY = 4,
    QEIG_ERROR_RUNTIME = 5, /* StarPU, a device or MPI failed */
    QEIG_CANCELLED = 6
} qeig_status;

typedef enum {
    QEIG_FLOAT = 0,
    QEIG_DOUBLE = 1,
    QEIG_COMPLEX_FLOAT = 2,
    QEIG_COMPLEX_DOUBLE = 3
} qeig_type;

const char *qeig_version(void);
const char *qeig_status_message(qeig_status status);

/* ---- One call ---- */

/* Decomposes the column-major Hermitian matrix whose 'L'ower or 'U'pper triangle is in `a`.
 * `values` gets the n eigenvalues in ascending order, as floats or doubles to match `type`.
 * `vectors` may be NULL, or `a` itself. `certificate`, if not NULL, gets the residual
 * |AV - V diag(values)| / |A| and the orthogonality |V^H V - I|, in the 2-norm. */
qeig_status qeig_eigh(qeig_type type, char uplo, int64_t n, const void *a, int64_t lda,
                      void *values, void *vectors, int64_t ldv, double certificate[2]);

/* ---- Contexts ---- */

/* Holds options and the last call's report, and keeps the workers, asleep, between calls. */
typedef struct qeig_context qeig_context;

/* Returns NULL only when memory runs out. */
qeig_context *qeig_create(void);
void qeig_destroy(qeig_context *context);

/* Sets an option, such as "delta", "seed", "tile", "leaf", "method" or "verify". It overrides the
 * option's QEIG_* environment variable. */
qeig_status qeig_set(qeig_context *context, const char *option, const char *value);
qeig_status qeig_set_number(qeig_context *context, const char *option, double value);

/* Runs on the calling thread about ten times a second. A non-zero return cancels the call. */
typedef int qeig_progress(void *user, const char *stage, double fraction);
void qeig_on_progress(qeig_context *context, qeig_progress *callback, void *user);

/* These strings belong to the context, and last until the next call that sets or solves. */
const char *qeig_message(const qeig_context *context); /* the cause of the last error */
const char *qeig_report(qeig_context *context);        /* the last job, as JSON */
const char *qeig_graph(qeig_context *context);         /* its tasks as DOT, with option "graph" */
const char *qeig_info(qeig_context *context);          /* this node as text; NULL on an error */

/* A number from the report, such as "residual" or "work"; NaN if there is none of that name. */
double qeig_figure(const qeig_context *context, const char *name);

/* ---- Jobs ---- */

/* The caller's column-major array. All matrices of a call have one type, except in qeig_expm. */
typedef struct {
    qeig_type type;
    int64_t rows, cols;
    void *data;
    int64_t ld;
} qeig_matrix;

/* Solves A x = lambda B x, with B = `overlap` or, where that is NULL, the identity.
 * `vectors` may be NULL, here and below. The option "overlap_type" asks for A B x = lambda x (2) or
 * B A x = lambda x (3). With "overlap_threshold" there may be fewer pairs: see the report's
 * "count". */
qeig_status qeig_eig(qeig_context *context, char uplo, const qeig_matrix *a,
                     const qeig_matrix *overlap, double *values, const qeig_matrix *vectors);

/* The same, starting from the n vectors of a nearby problem. A guess that would not save time is
 * set aside. */
qeig_status qeig_eig_from(qeig_context *context, char uplo, const qeig_matrix *a,
                          const qeig_matrix *overlap, const qeig_matrix *guess, double *values,
                          const qeig_matrix *vectors);

/* Eigenpairs `first` to `last`, counted from 0, both included. */
qeig_status qeig_eig_index(qeig_context *context, char uplo, const qeig_matrix *a,
                           const qeig_matrix *overlap, int64_t first, int64_t last, double *values,
                           const qeig_matrix *vectors);

/* The `*found` eigenpairs in (low, high]. `values` has room for n. If `vectors` has too few
 * columns the call fails, and `*found` says how many it needs. */
qeig_status qeig_eig_range(qeig_context *context, char uplo, const qeig_matrix *a,
                           const qeig_matrix *overlap, double low, double high, int64_t *found,
                           double *values, const qeig_matrix *vectors);

/* `count` distinct eigenpairs, chosen at random. */
qeig_status qeig_sample(qeig_context *context, char uplo, const qeig_matrix *a, int64_t count,
                        double *values, const qeig_matrix *vectors);

/* `count` matrices like `a`, each `stride` entries after the one before; likewise the vectors.
 * `values` has n for each. A matrix that fails keeps its outputs as they were, and the others are
 * solved. The call returns the first failure, and `statuses`, if not NULL, gets each matrix's. */
qeig_status qeig_eig_batch(qeig_context *context, char uplo, const qeig_matrix *a, int64_t stride,
                           int64_t count, double *values, const qeig_matrix *vectors,
                           int64_t vector_stride, qeig_status *statuses);

/* The real tridiagonal matrix with n entries on its `diagonal` and n - 1 `below` it. `part` is 'A'
 * for all pairs, 'I' for the indices from <= k <= to, or 'V' for the values in (from, to]. `found`,
 * if not NULL, gets their number. A call that fails may have written to the vectors. */
qeig_status qeig_eig_tridiagonal(qeig_context *context, qeig_type type, int64_t n,
                                 const void *diagonal, const void *below, char part, double from,
                                 double to, int64_t *found, double *values,
                                 const qeig_matrix *vectors);

/* f(A) for the `name` "sqrt", "invsqrt", "log", "power" (A^parameter) or "exp" (of parameter A). */
qeig_status qeig_function(qeig_context *context, char uplo, const qeig_matrix *a, const char *name,
                          double parameter, const qeig_matrix *out);

/* The same for the caller's f, which runs on the calling thread. Outside its domain it returns NaN.
 */
typedef double qeig_scalar_function(void *user, double value);
qeig_status qeig_function_of(qeig_context *context, char uplo, const qeig_matrix *a,
                             qeig_scalar_function *f, void *user, const qeig_matrix *out);

/* V diag(f) V^H with the occupations f = 1 / (1 + exp((lambda - level) / temperature)), for a given
 * level, or for the one at which they sum to `electrons`. The report has the "level". */
qeig_status qeig_density_at(qeig_context *context, char uplo, const qeig_matrix *a,
                            const qeig_matrix *overlap, double temperature, double level,
                            const qeig_matrix *out);
qeig_status qeig_density_for(qeig_context *context, char uplo, const qeig_matrix *a,
                             const qeig_matrix *overlap, double temperature, double electrons,
                             const qeig_matrix *out);

/* The standard form of a problem whose overlap has the Cholesky `factor` L, or U = L^H if `uplo` is
 * 'U': L^-1 A L^-H, or L^H A L for the overlap types 2 and 3. */
qeig_status qeig_standard_form(qeig_context *context, char uplo, const qeig_matrix *a,
                               const qeig_matrix *factor, const qeig_matrix *out);

/* exp(i time A). `out` is complex, in the precision of `a`. */
qeig_status qeig_expm(qeig_context *context, char uplo, const qeig_matrix *a, double time,
                      const qeig_matrix *out);

/* The density matrix V V^H of the eigenvectors with values at most `level`, or of the lowest
 * `count`. The report's "count" is its rank. */
qeig_status qeig_projector_below(qeig_context *context, char uplo, const qeig_matrix *a,
                                 const qeig_matrix *overlap, double level, const qeig_matrix *out);
qeig_status qeig_projector_count(qeig_context *context, char uplo, const qeig_matrix *a,
                                 const qeig_matrix *overlap, int64_t count, const qeig_matrix *out);

/* A = U diag(values) V^H with min(rows, cols) descending values. `u` and `v` may be NULL. */
qeig_status qeig_svd(qeig_context *context, const qeig_matrix *a, double *values,
                     const qeig_matrix *u, const qeig_matrix *v);

/* The same with square U and V. */
qeig_status qeig_svd_full(qeig_context *context, const qeig_matrix *a, double *values,
                          const qeig_matrix *u, const qeig_matrix *v);

/* `count` SVDs, laid out as in qeig_eig_batch. They are full if `u` or `v` has more than
 * min(rows, cols) columns. */
qeig_status qeig_svd_batch(qeig_context *context, const qeig_matrix *a, int64_t stride,
                           int64_t count, double *values, const qeig_matrix *u, int64_t u_stride,
                           const qeig_matrix *v, int64_t v_stride, qeig_status *statuses);

/* ---- MPI ---- */

/* Makes the context's jobs collective over a communicator, given as MPI_Comm_c2f(comm).
 * Matrices are then in ScaLAPACK's block-cyclic layout, with the first block on process (0, 0):
 * `rows` and `cols` are global, `data` and `ld` are this rank's. Every rank gets all the values.
 * `order` is 'R' or 'C', as in BLACS_GRIDINIT. A batch is whole on every rank instead: each solves
 * a share, and gets all results. */
qeig_status qeig_distribute(qeig_context *context, int64_t communicator, char order,
                            int64_t grid_rows, int64_t grid_cols, int64_t block_rows,
                            int64_t block_cols);

#ifdef __cplusplus
}
#endif
#endif
