/* A driver's call as a job of qeig's. */
#include <math.h>
#include <stdlib.h>

#include "base/entry.h"
#include "base/lapack.h"
#include "lapack/drivers.h"
#include "lapack/linkage.h"
#include "lapack/policy.h"

static qeig_matrix matrix_at(const struct driver_call *c, enum role data, enum role ld,
                             int64_t rows, int64_t cols)
{
    return (qeig_matrix){c->driver->type, rows, cols, c->at[data], integer(c, ld)};
}

static struct window window_of(qeig_matrix m)
{
    return (struct window){m.data, {0, 1, m.ld, (int)m.rows, (int)m.cols, (int)m.type, 0}};
}

/* B becomes its Cholesky factor. Returns the order of the first minor that is not positive, or 0.
 */
static int factor_overlap(const struct driver_call *c)
{
    static const char *const names[] = {"spotrf_", "dpotrf_", "cpotrf_", "zpotrf_"};
    int n = (int)integer(c, N), ld = (int)integer(c, LDB), info = 0;
    potrf_routine *potrf = NULL;
    *(void **)&potrf = own_lapack(names[c->driver->type]);
    if (potrf)
        potrf(c->at[UPLO], &n, c->at[B], &ld, &info, 1);
    return info;
}

static qeig_status solve_pairs(const struct driver_call *c, qeig_context *context, double *values,
                               int64_t *found)
{
    int64_t n = integer(c, N);
    qeig_matrix a = matrix_at(c, A, LDA, n, n), z = c->at[Z] ? matrix_at(c, Z, LDZ, n, n) : a;
    qeig_matrix overlap = c->at[B] ? matrix_at(c, B, LDB, n, n) : a;
    const qeig_matrix *b = c->at[B] ? &overlap : NULL,
                      *vectors = letter(c, JOBZ) == 'V' ? &z : NULL;
    char uplo = letter(c, UPLO);
    if (letter(c, RANGE) == 'V')
        return libqeig()->eig_range(context, uplo, &a, b, real(c, VL), real(c, VU), found, values,
                                    vectors);
    if (letter(c, RANGE) != 'I')
        return libqeig()->eig(context, uplo, &a, b, values, vectors);
    *found = integer(c, IU) - integer(c, IL) + 1;
    return libqeig()->eig_index(context, uplo, &a, b, integer(c, IL) - 1, integer(c, IU) - 1,
                                values, vectors);
}

/* A complex driver's vectors are made as real ones in the same columns, and then spread out. */
static qeig_status solve_tridiagonal(const struct driver_call *c, qeig_context *context,
                                     double *values, int64_t *found)
{
    int64_t n = integer(c, N), parts = 1 + is_complex(c->driver->type);
    qeig_matrix z = {as_real(c->driver->type), n, c->at[NZC] ? least(n, integer(c, NZC)) : n,
                     c->at[Z], parts * integer(c, LDZ)};
    bool vectors = letter(c, JOBZ) == 'V';
    char part = (char)(c->at[RANGE] ? letter(c, RANGE) : 'A');
    double from = part == 'V' ? real(c, VL) : part == 'I' ? (double)integer(c, IL) - 1 : 0;
    double to = part == 'V' ? real(c, VU) : part == 'I' ? (double)integer(c, IU) - 1 : 0;
    qeig_status status = libqeig()->eig_tridiagonal(context, z.type, n, c->at[D], c->at[E], part,
                                                    from, to, found, values, vectors ? &z : NULL);
    for (int j = 0; status == QEIG_OK && vectors && parts > 1 && j < *found; j++)
        for (int i = (int)n - 1; i >= 0; i--)
            put(window_of(matrix_at(c, Z, LDZ, n, n)), i, j, get(window_of(z), i, j));
    return status;
}

static void finish_pairs(const struct driver_call *c, int64_t found)
{
    bool vectors = letter(c, JOBZ) == 'V';
    if (c->at[FOUND])
        set_integer(c, FOUND, 0, found);
    for (int64_t k = 0; k < found && vectors && c->at[IFAIL]; k++)
        set_integer(c, IFAIL, k, 0);
    bool with_supports =
        vectors && c->at[ISUPPZ] && (c->at[D] || is_whole_range(c)); /* else it may be empty */
    for (int64_t k = 0; k < 2 * found && with_supports; k++)
        set_integer(c, ISUPPZ, k, k % 2 ? integer(c, N) : 1);
    if (c->at[B])
        factor_overlap(c);
}

static qeig_status solve_singular(const struct driver_call *c, qeig_context *context,
                                  double *values)
{
    int64_t m = integer(c, M), n = integer(c, N), k = least(m, n);
    char job_u = job_for(c, U), job_vt = job_for(c, VT);
    bool full = m > n ? job_u == 'A' : m < n && job_vt == 'A';
    qeig_matrix a = matrix_at(c, A, LDA, m, n),
                u = job_u == 'O' ? a : matrix_at(c, U, LDU, m, full ? m : k);
    qeig_matrix v = {a.type, n, full ? n : k, NULL, n};
    if (job_vt != 'N' && !(v.data = malloc((size_t)(n * v.cols) * scalar_size(a.type))))
        return QEIG_ERROR_MEMORY;
    qeig_status status = (full ? libqeig()->svd_full : libqeig()->svd)(
        context, &a, values, job_u == 'N' ? NULL : &u, v.data ? &v : NULL);
    struct window vt = window_of(job_vt == 'O' ? a : matrix_at(c, VT, LDVT, v.cols, n));
    for (int top = 0; status == QEIG_OK && v.data && top < v.cols; top += 32)
        for (int j = 0; j < n; j++)
            for (int i = top; i < least(top + 32, v.cols); i++)
                put(vt, i, j, conjugate(get(window_of(v), j, i)));
    free(v.data);
    return status;
}

static qeig_status serve_in_full(const struct driver_call *c, qeig_context *context)
{
    int64_t found = order_of(c);
    if (c->at[FOUND])
        set_integer(c, FOUND, 0, 0);
    if (found == 0)
        return QEIG_OK;
    double *values = malloc((size_t)found * sizeof *values);
    if (!values)
        return QEIG_ERROR_MEMORY;
    qeig_status status =
        c->at[M] ? solve_singular(c, context, values)
                 : (c->at[D] ? solve_tridiagonal : solve_pairs)(c, context, values, &found);
    for (int64_t k = 0; status == QEIG_OK && k < found; k++)
        store_real(c->at[W], c->driver->type, k, values[k]);
    if (status == QEIG_OK && !c->at[M])
        finish_pairs(c, found);
    free(values);
    return status;
}

qeig_status serve(const struct driver_call *c, qeig_context *context)
{
    struct driver_call full;
    qeig_status status = unpack_call(c, &full) ? serve_in_full(&full, context) : QEIG_ERROR_MEMORY;
    repack_call(c, &full, status == QEIG_OK);
    return status;
}

/* Up to n, INFO counts what did not converge. Above n it names a minor of B. */
int64_t report_failure(const struct driver_call *c)
{
    struct driver_call full;
    int64_t count = order_of(c),
            minor = unpack_call(c, &full) && c->at[B] ? factor_overlap(&full) : 0;
    repack_call(c, &full, true);
    for (int64_t k = 0; k < count; k++) {
        store_real(c->at[W], c->driver->type, k, NAN);
        if (c->at[IFAIL] && letter(c, JOBZ) == 'V')
            set_integer(c, IFAIL, k, k + 1);
    }
    if (c->at[FOUND])
        set_integer(c, FOUND, 0, 0);
    return minor > 0 ? count + minor : c->at[IFAIL] ? count : 1;
}
