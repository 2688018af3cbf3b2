#include "codelets/tile.h"

#include <starpu.h>
#include <stdlib.h>

#include "runtime/ranks.h"
#include "runtime/run_state.h"

void tile_realise(struct run *run, struct tile *tile)
{
    if (tile->handle || tile->memory)
        return;
    if (run->setup.direct) {
        tile->memory = aligned_alloc(64, (tile_bytes(tile) + 63) / 64 * 64);
        if (!tile->memory)
            run_fail(run, QEIG_ERROR_MEMORY, "out of memory for a tile");
        return;
    }
    starpu_data_handle_t handle = NULL;
    starpu_vector_data_register(&handle, -1, 0, (uint32_t)tile->rows * (uint32_t)tile->cols,
                                scalar_size(tile->type));
    starpu_data_set_sequential_consistency_flag(handle, 1); /* whatever a host made the default */
    tile->handle = handle;
    if (run->setup.ranks)
        ranks_register(run->setup.ranks, handle, tile->owner);
}

void tile_release(struct tile *tile)
{
    if (tile->handle)
        starpu_data_unregister_submit(tile->handle);
    free(tile->memory);
    tile->handle = tile->memory = NULL;
}

void tile_drop_copies(struct run *run, struct tile *tile)
{
    if (tile->copied)
        ranks_drop_copies(run->setup.ranks, tile->handle);
    tile->copied = false;
}
