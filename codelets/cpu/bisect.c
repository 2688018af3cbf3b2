/* The eigenvalues of a piece of the chased band, and Sturm counts on it. */
#include "codelets/cpu/small/small.h"

/* The window has a diagonal entry, and the one below it, in each column. False if there is no
 * memory. */
static bool take_tridiagonal(struct window entries, struct tridiagonal *t)
{
    int64_t n = entries.shape.cols;
    double *d = (double *)scratch_of(SLOT_KERNEL, dense_bytes(QEIG_DOUBLE, 3, n + 1));
    if (!d)
        return false;
    double *e = d + n + 1;
    const double *given = first_entry(entries);
    e[-1] = 0;
    for (int64_t k = 0; k < n; k++) {
        d[k] = given[2 * k];
        e[k] = k + 1 < n ? given[2 * k + 1] : 0;
    }
    *t = (struct tridiagonal){.n = (int)n, .d = d, .e = e};
    tridiagonal_prepare(t, e + n);
    return true;
}

qeig_status cpu_bisect(const struct call *call)
{
    struct tridiagonal t;
    bool taken = take_tridiagonal(call->w[1], &t);
    if (!taken)
        return QEIG_ERROR_MEMORY;
    t.floor *= call->band.bisection.finer;
    tridiagonal_values(call->unit->small, &t, (int)call->band.bisection.first,
                       call->w[0].shape.cols, 0, first_entry(call->w[0]));
    return QEIG_OK;
}

qeig_status cpu_sturm(const struct call *call)
{
    struct tridiagonal t;
    bool taken = take_tridiagonal(call->w[1], &t);
    if (taken)
        tridiagonal_count(call->unit->small, &t, first_entry(call->w[0]), call->w[0].shape.cols);
    return status_of(taken);
}
