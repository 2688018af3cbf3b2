/* Where the tiled path is faster than a tuned LAPACK, by the benchmarks' measure and with a margin.
 * The drop-in and the option give_way both follow this rule. */
#ifndef QEIG_BASE_GAIN_H
#define QEIG_BASE_GAIN_H

#include "base/entry.h"
#include "base/scalar.h"

struct DESIGNATED race {
    struct window a; /* has no data if it is tridiagonal */
    bool svd, vectors, slice, pencil;
    bool squares_up;  /* an SVD with a factor that is larger than the matrix */
    bool slow_driver; /* the rival has packed storage, or is the SVD by QR iteration */
    bool not_mkl;     /* the rival is known to be another library, which is slower on an overlap */
    int64_t leaf;     /* if the user has set one, qeig is wanted above it; else 0 */
};

/* Why qeig would lose, or NULL. */
const char *why_no_gain(const struct race *race);

/* Would the path without tiles gain on a full Hermitian matrix that is not tiny, if it took it? */
bool leaf_gains(qeig_type type, int64_t n);

/* From a sample of its entries: are most singular values of the size of the largest? */
bool has_level_spectrum(struct window a);

#endif
