/* A copy comes from an earlier holder, along a binomial tree. So a tile that p ranks need leaves
 * its owner log p times, and reaches the last of them in as many steps. */
#include "codelets/copies.h"

#include <starpu.h>
#include <stdlib.h>

#include "runtime/ranks.h"
#include "runtime/run_state.h"

struct copies {
    int count;
    struct {
        int holder; /* the k-th, in the order in which they got it; the owner is the first */
        bool held;  /* by rank k */
    } at[];
};

static void add_holder(struct copies *copies, int rank)
{
    copies->at[copies->count++].holder = rank;
    copies->at[rank].held = true;
}

static struct copies *copies_of(struct run *run, struct tile *tile)
{
    if (tile->copies)
        return tile->copies;
    size_t ranks = (size_t)run->setup.ranks->count;
    tile->copies = calloc(1, sizeof *tile->copies + ranks * sizeof *tile->copies->at);
    if (!tile->copies) {
        ranks_abandon(run->setup.ranks);
        run_fail(run, QEIG_ERROR_MEMORY, "out of memory for a transfer");
    }
    add_holder(tile->copies, tile->owner);
    return tile->copies;
}

static int parent_in_tree(int k)
{
    int highest_bit = 1;
    while (2 * highest_bit <= k)
        highest_bit *= 2;
    return k - highest_bit;
}

size_t tile_bring(struct run *run, struct tile *tile, int rank)
{
    struct ranks *ranks = run->setup.ranks;
    if (rank == tile->owner || copies_of(run, tile)->at[rank].held)
        return 0;
    int from = tile->copies->at[parent_in_tree(tile->copies->count)].holder;
    int64_t tag = ranks->next_tag++;
    add_holder(tile->copies, rank);
    if (ranks->mine == from) {
        ranks_send(tile->handle, rank, tag);
        run->setup.tally->totals.bytes_sent += (double)tile_bytes(tile);
    }
    if (ranks->mine != rank)
        return 0;
    tile_realise(run, tile);
    ranks_receive(tile->handle, from, tag);
    return tile_bytes(tile);
}

void tile_drop_copies(struct run *run, struct tile *tile)
{
    int mine = ranks_mine(run->setup.ranks);
    if (tile->copies && mine != tile->owner && tile->copies->at[mine].held && tile->handle)
        starpu_data_invalidate_submit(tile->handle);
    free(tile->copies);
    tile->copies = NULL;
}

void tile_move(struct run *run, struct tile *tile, int rank, bool contents)
{
    if (rank == tile->owner)
        return;
    if (contents)
        tile_bring(run, tile, rank);
    copies_of(run, tile); /* so that the old owner counts as a holder */
    tile->owner = rank;
    tile_drop_copies(run, tile);
}
