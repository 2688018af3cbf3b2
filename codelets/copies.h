/* The copies of a tile on other ranks. Every rank keeps the same record of them, so a transfer
 * needs no request: its two ends each start their half when the task that needs it comes up. */
#ifndef QEIG_CODELETS_COPIES_H
#define QEIG_CODELETS_COPIES_H

#include "codelets/tile.h"

/* Gives that rank a copy, unless it has one. Returns the bytes that this rank receives. */
size_t tile_bring(struct run *run, struct tile *tile, int rank);

/* Makes that rank the owner. Without `contents` it must overwrite the tile. */
void tile_move(struct run *run, struct tile *tile, int rank, bool contents);

/* Other ranks drop their copies once the tasks submitted so far are done. */
void tile_drop_copies(struct run *run, struct tile *tile);

#endif
