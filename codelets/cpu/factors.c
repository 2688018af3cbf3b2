/* Factorisations of one tile, on LAPACK. A numerical failure is reported as NaN in the output. */
#include <stdlib.h>

#include "base/lapack.h"
#include "codelets/cpu/scratch.h"

/* Workspace for LAPACK's blocked code, in columns. */
enum { BLOCK = 64 };

static qeig_status fill_with_nan(const struct call *call)
{
    for (int k = 0; k < call->count; k++)
        fill_window(call->w[k], NAN);
    return QEIG_OK;
}

/* LAPACK may loop or print on anything else. */
static bool is_finite(struct window a)
{
    for (int j = 0; j < a.shape.cols; j++)
        for (int i = 0; i < a.shape.rows; i++)
            if (!isfinite(square(get(a, i, j))))
                return false;
    return true;
}

static void clear_upper_triangle(struct window a)
{
    for (int j = 0; j < a.shape.cols; j++)
        for (int i = 0; i < j; i++)
            put(a, i, j, number(0, 0));
}

qeig_status cpu_lower_triangle(const struct call *call)
{
    clear_upper_triangle(call->w[0]);
    return QEIG_OK;
}

int cholesky_in_place(const char *uplo, struct window a)
{
    static potrf_routine *const potrf[] = {spotrf_, dpotrf_, cpotrf_, zpotrf_};
    int n = a.shape.rows, lda = (int)a.shape.across, info = 0;
    potrf[a.shape.type](uplo, &n, first_entry(a), &lda, &info, 1);
    return info;
}

qeig_status cpu_cholesky(const struct call *call)
{
    struct window a = call->w[0];
    int minor = cholesky_in_place("L", a);
    clear_upper_triangle(a);
    for (int k = minor - 1; minor > 0 && k < a.shape.rows; k++)
        put(a, k, k, number(NAN, 0));
    return QEIG_OK;
}

/* The complex routines write to L for a while, so they get a copy. */
qeig_status cpu_standard_form(const struct call *call)
{
    static sygst_routine *const sygst[] = {ssygst_, dsygst_, chegst_, zhegst_};
    struct window a = call->w[0];
    int n = a.shape.rows, lda = (int)a.shape.across, type = 1, info = 0;
    struct window l =
        dense(scratch_of(SLOT_KERNEL, dense_bytes(type_of(a), n, n)), type_of(a), n, n);
    if (!l.data)
        return QEIG_ERROR_MEMORY;
    copy_window(l, call->w[1]);
    sygst[a.shape.type](&type, "L", &n, first_entry(a), &lda, l.data, &n, &info, 1);
    return cpu_mirror(call);
}

qeig_status cpu_pivoted_cholesky(const struct call *call)
{
    static pstrf_routine *const pstrf[] = {spstrf_, dpstrf_, cpstrf_, zpstrf_};
    struct window a = call->w[0];
    if (!is_finite(a))
        return fill_with_nan(call);
    int n = a.shape.rows, lda = (int)a.shape.across, rank = 0, info = 0;
    double *work = calloc((size_t)n, 2 * sizeof(double) + sizeof(int));
    if (!work)
        return QEIG_ERROR_MEMORY;
    int *pivots = (int *)(work + 2 * (size_t)n);
    double floor = call->p.alpha.re;
    float single_floor = (float)floor;
    pstrf[a.shape.type]("L", &n, first_entry(a), &lda, pivots, &rank,
                        is_double((qeig_type)a.shape.type) ? (void *)&floor : &single_floor, work,
                        &info, 1);
    clear_upper_triangle(a);
    for (int k = 0; k < n; k++) {
        double pivot = k < rank ? square(get(a, k, k)) : 0;
        put(call->w[1], 0, k, number(pivots[k] - 1, 0));
        put(call->w[1], 1, k, number(k > 0 || pivot > floor ? pivot : 0, 0));
    }
    free(work);
    return QEIG_OK;
}

/* Hands out consecutive, aligned pieces of one allocation. */
static void *take(char **arena, size_t count, size_t size)
{
    void *piece = *arena;
    *arena += (count * size + 63) / 64 * 64;
    return piece;
}

qeig_status cpu_small_svd(const struct call *call)
{
    static real_gesvd_routine *const real_svd[] = {sgesvd_, dgesvd_};
    static complex_gesvd_routine *const complex_svd[] = {cgesvd_, zgesvd_};
    struct window a = call->w[0];
    if (!is_finite(a))
        return fill_with_nan(call);
    qeig_type type = (qeig_type)a.shape.type;
    int n = a.shape.rows, lda = (int)a.shape.across, lwork = (2 * BLOCK + 5) * n, failed = 0;
    size_t size = scalar_size(type), rows = (size_t)n;
    char *memory =
        aligned_alloc(64, ((rows * rows + 6 * rows + (size_t)lwork) * size / 64 + 6) * 64);
    if (!memory)
        return QEIG_ERROR_MEMORY;
    char *arena = memory;
    void *vt = take(&arena, rows * rows, size), *values = take(&arena, rows, size);
    void *work = take(&arena, (size_t)lwork, size), *rwork = take(&arena, 5 * rows, size);
    if (is_complex(type))
        complex_svd[is_double(type)]("O", "S", &n, &n, first_entry(a), &lda, values, NULL, &n, vt,
                                     &n, work, &lwork, rwork, &failed, 1, 1);
    else
        real_svd[is_double(type)]("O", "S", &n, &n, first_entry(a), &lda, values, NULL, &n, vt, &n,
                                  work, &lwork, &failed, 1, 1);
    copy_window(call->w[1], (struct window){vt, {0, n, 1, n, n, (int)type, 1}});
    copy_window(call->w[2], dense(values, as_real(type), 1, n));
    free(memory);
    return failed ? fill_with_nan(call) : QEIG_OK;
}
