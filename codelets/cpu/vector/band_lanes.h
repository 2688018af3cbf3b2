/* What the kernels on a band share. */
#ifndef QEIG_CODELETS_CPU_VECTOR_BAND_LANES_H
#define QEIG_CODELETS_CPU_VECTOR_BAND_LANES_H

#include "codelets/band.h"
#include "codelets/cpu/vector/cells.h"

/* Column k of the batch goes to lane k. Spare lanes repeat the last column. */
static void load_lanes(const struct lane_batch *batch, int first, int end, cell *x)
{
    const double *column[LANES];
    for (int k = 0; k < LANES; k++)
        column[k] = batch->x + least(k, batch->count - 1) * batch->x_across * PARTS;
    for (int64_t i = first; i < end; i++) {
        vec re = {0}, im = {0};
        UNROLLED for (int k = 0; k < LANES; k++)
        {
            re[k] = column[k][i * PARTS + RE];
            im[k] = column[k][i * PARTS + IM];
        }
        x[i] = make_cell(re, im);
    }
}

static void store_lanes(const struct lane_batch *batch, int first, int end, const cell *x)
{
    for (int k = 0; k < batch->count; k++) {
        double *column = batch->x + k * batch->x_across * PARTS;
        for (int64_t i = first; i < end; i++)
            for (int part = 0; part < PARTS; part++)
                column[i * PARTS + part] = x[i].part[part][k];
    }
}

/* Each width has its own copy of a kernel, in which the short loops are unrolled. */
#define WITH_CONSTANT_WIDTH(width, kernel, ...)                                                    \
    ((width) == 8    ? kernel(8, __VA_ARGS__)                                                      \
     : (width) == 16 ? kernel(16, __VA_ARGS__)                                                     \
     : (width) == 24 ? kernel(24, __VA_ARGS__)                                                     \
                     : kernel(32, __VA_ARGS__))

#endif
