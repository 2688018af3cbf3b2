/* Cores and devices share the trials and the back-transform by their speeds. They need tasks of
 * unlike sizes, so the scheduler cannot do that alone. */
#ifndef QEIG_METHODS_BAND_SHARING_H
#define QEIG_METHODS_BAND_SHARING_H

#include "methods/band/back.h"
#include "methods/band/banded.h"

/* Submits a sample of both kinds of work to each side, if their speeds are wanted. The second
 * function waits for them. */
mat begin_timing_sides(const struct band *b, const struct basis *q);
void end_timing_sides(mat samples);

/* As column_blocks_for and mat_new_stripes, with a part for the cores where that gains. */
mat shared_trials(mat entries, int64_t cols);
mat shared_stripes(struct run *run, qeig_type type, int64_t rows, int64_t cols);

#endif
