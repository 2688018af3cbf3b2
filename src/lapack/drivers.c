/* libqeig_lapack: ?syevd and ?heevd with LAPACK's calling convention, to link or to preload. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/scalar.h"
#include "lapack/drivers.h"

/* The host's own, if it has one, and otherwise LAPACK's. */
void xerbla_(const char *name, const int *argument, size_t length);

struct driver_call {
    const char *name;
    qeig_type type;
    char jobz, uplo;
    int n, lda;
    void *a, *w;
    void *work, *rwork;
    int *iwork;
    int lwork, lrwork, liwork;
};

struct workspace {
    double work, rwork, iwork;
};

/* qeig needs none of it, but callers and LAPACK's tests rely on the documented sizes. */
static struct workspace least_workspace(const struct driver_call *c)
{
    double n = c->n;
    if (c->n <= 1)
        return (struct workspace){1, 1, 1};
    if (c->jobz == 'N')
        return (struct workspace){is_complex(c->type) ? n + 1 : 2 * n + 1, n, 1};
    return (struct workspace){is_complex(c->type) ? 2 * n + n * n : 1 + 6 * n + 2 * n * n,
                              1 + 5 * n + 2 * n * n, 3 + 5 * n};
}

static bool is_query(const struct driver_call *c)
{
    return c->lwork == -1 || c->liwork == -1 || (is_complex(c->type) && c->lrwork == -1);
}

/* The place of the first bad argument, or 0. */
static int bad_argument(const struct driver_call *c, struct workspace least)
{
    bool complex = is_complex(c->type), checked = !is_query(c);
    const bool bad[] = {[1] = c->jobz != 'N' && c->jobz != 'V',
                        [2] = c->uplo != 'L' && c->uplo != 'U',
                        [3] = c->n < 0,
                        [5] = c->lda < most(1, c->n),
                        [8] = checked && c->lwork < least.work,
                        [10] = checked &&
                               (complex ? c->lrwork < least.rwork : c->liwork < least.iwork),
                        [12] = checked && c->liwork < least.iwork};
    for (int k = 1; k <= 12; k++)
        if (bad[k])
            return k;
    return 0;
}

/* A float is rounded up, so that the caller does not allocate too little. */
static void store_size(void *place, qeig_type type, double size)
{
    float narrow = (float)size < size ? nextafterf((float)size, INFINITY) : (float)size;
    memset(place, 0, scalar_size(type));
    if (is_double(type))
        *(double *)place = size;
    else
        *(float *)place = narrow;
}

static void report_workspace(const struct driver_call *c, struct workspace least)
{
    store_size(c->work, c->type, least.work);
    if (is_complex(c->type))
        store_size(c->rwork, as_real(c->type), least.rwork);
    c->iwork[0] = (int)fmin(least.iwork, INT32_MAX);
}

static int solve(const struct driver_call *c)
{
    qeig_matrix a = {c->type, c->n, c->n, c->a, c->lda};
    qeig_context *context = lapack_borrow_context();
    double *values = malloc((size_t)c->n * sizeof *values);
    qeig_status status = QEIG_ERROR_MEMORY;
    if (context && values)
        status = lapack_solve(context, c->name, c->uplo, &a, values, c->jobz == 'V');
    for (int k = 0; k < c->n; k++) {
        double value = status == QEIG_OK ? values[k] : NAN;
        if (is_double(c->type))
            ((double *)c->w)[k] = value;
        else
            ((float *)c->w)[k] = (float)value;
    }
    free(values);
    lapack_return_context(context);
    return (int)status;
}

static int drive(struct driver_call c)
{
    c.jobz = (char)toupper((unsigned char)c.jobz);
    c.uplo = (char)toupper((unsigned char)c.uplo);
    struct workspace least = least_workspace(&c);
    int bad = bad_argument(&c, least);
    if (bad == 0 || bad > 5)
        report_workspace(&c, least);
    if (bad) {
        xerbla_(c.name, &bad, strlen(c.name));
        return -bad;
    }
    return is_query(&c) || c.n == 0 ? 0 : solve(&c);
}

#define REAL_DRIVER(symbol, name, type)                                                            \
    void symbol(const char *jobz, const char *uplo, const int *n, void *a, const int *lda,         \
                void *w, void *work, const int *lwork, int *iwork, const int *liwork, int *info)   \
    {                                                                                              \
        *info = drive((struct driver_call){name, type, *jobz, *uplo, *n, *lda, a, w, work, NULL,   \
                                           iwork, *lwork, 0, *liwork});                            \
    }

#define COMPLEX_DRIVER(symbol, name, type)                                                         \
    void symbol(const char *jobz, const char *uplo, const int *n, void *a, const int *lda,         \
                void *w, void *work, const int *lwork, void *rwork, const int *lrwork, int *iwork, \
                const int *liwork, int *info)                                                      \
    {                                                                                              \
        *info = drive((struct driver_call){name, type, *jobz, *uplo, *n, *lda, a, w, work, rwork,  \
                                           iwork, *lwork, *lrwork, *liwork});                      \
    }

REAL_DRIVER(ssyevd_, "SSYEVD", QEIG_FLOAT)
REAL_DRIVER(dsyevd_, "DSYEVD", QEIG_DOUBLE)
COMPLEX_DRIVER(cheevd_, "CHEEVD", QEIG_COMPLEX_FLOAT)
COMPLEX_DRIVER(zheevd_, "ZHEEVD", QEIG_COMPLEX_DOUBLE)
