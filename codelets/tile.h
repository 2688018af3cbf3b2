/* A tile: one piece of StarPU data, column-major with no padding. */
#ifndef QEIG_CODELETS_TILE_H
#define QEIG_CODELETS_TILE_H

#include "runtime/run.h"

struct tile {
    void *handle; /* StarPU's, from the first task or transfer that uses the tile on this rank */
    void *memory; /* in its place, in a direct run */
    int rows, cols;
    qeig_type type;
    int owner;    /* the MPI rank that holds and writes it */
    bool written; /* until then it stands for zeros and takes no memory */
    enum side side;
    struct copies *copies; /* on other ranks, if there are any */
    struct moment ready;
};

static inline size_t tile_bytes(const struct tile *tile)
{
    return (size_t)tile->rows * (size_t)tile->cols * scalar_size(tile->type);
}

/* Gives the tile its handle, or its memory in a direct run. */
void tile_realise(struct run *run, struct tile *tile);

/* Frees it once the tasks submitted so far are done with it. */
void tile_release(struct tile *tile);

#endif
