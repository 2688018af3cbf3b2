#include "numerics/tridiagonal.h"

#include <string.h>

#include "base/lapack.h"

bool tridiagonal_eigen(int n, const double *diagonal, const double *beside, double *values,
                       double *first, double *last, double *work)
{
    size_t size = (size_t)n;
    double *e = work + 2 * size, *z = work + 3 * size;
    int failed = 0;
    memcpy(values, diagonal, size * sizeof *values);
    memcpy(e, beside, size * sizeof *e);
    dsteqr_("I", &n, values, e, z, &n, work, &failed, 1);
    for (size_t k = 0; k < size; k++) {
        first[k] = z[k * size];
        last[k] = z[k * size + size - 1];
    }
    return !failed;
}
