/* What the codelet of a batch is told, and what it answers. */
#ifndef QEIG_CODELETS_BATCH_H
#define QEIG_CODELETS_BATCH_H

#include "base/entry.h"

/* The caller's arrays. Each matrix lies `stride` entries after the one before. */
struct batch {
    struct window a, vectors; /* of the first matrix; `vectors` may have no data */
    int64_t a_stride, vector_stride;
    double *values;
    char uplo;
};

/* A column of the codelet's tile. A matrix that is not SOLVED has had nothing written. */
enum verdict { VERDICT_SOLVED, VERDICT_RESIDUAL, VERDICT_ORTHOGONALITY, VERDICT_COUNT };

#endif
