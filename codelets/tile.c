#include "codelets/tile.h"

#include <errno.h>
#include <starpu.h>
#include <stdlib.h>

#include "runtime/pool.h"
#include "runtime/run_state.h"

static starpu_ssize_t allocate_in_pool(void *interface, unsigned node)
{
    (void)node;
    struct starpu_vector_interface *vector = interface;
    vector->ptr = vector->dev_handle = (uintptr_t)pool_take(vector->allocsize);
    return vector->ptr ? (starpu_ssize_t)vector->allocsize : -ENOMEM;
}

static void free_in_pool(void *interface, unsigned node)
{
    (void)node;
    struct starpu_vector_interface *vector = interface;
    pool_give_back((void *)vector->ptr, vector->allocsize); // NOLINT(performance-no-int-to-ptr)
    vector->ptr = vector->dev_handle = 0;
}

/* Unlike any plain vector's, so that StarPU never hands one's memory to the other. */
static uint32_t pooled_footprint(starpu_data_handle_t handle)
{
    return ~starpu_interface_vector_ops.alloc_footprint(handle);
}

static struct starpu_data_interface_ops pooled_vectors;

static void define_pooled_vectors(void)
{
    pooled_vectors = starpu_interface_vector_ops;
    pooled_vectors.allocate_data_on_node = allocate_in_pool;
    pooled_vectors.free_data_on_node = free_in_pool;
    pooled_vectors.alloc_footprint = pooled_footprint;
    pooled_vectors.dontcache = 1;
}

/* Beside devices, StarPU pins the memory and keeps it itself. */
static starpu_data_handle_t new_handle(const struct run *run, const struct tile *tile)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, define_pooled_vectors);
    starpu_data_handle_t handle = NULL;
    struct starpu_vector_interface vector = {.id = STARPU_VECTOR_INTERFACE_ID,
                                             .nx = (uint32_t)tile->rows * (uint32_t)tile->cols,
                                             .elemsize = scalar_size(tile->type),
                                             .allocsize = tile_bytes(tile)};
    bool pooled = tile_bytes(tile) >= SMALLEST_POOLED && !run_settings(run)->devices;
    starpu_data_register(&handle, -1, &vector,
                         pooled ? &pooled_vectors : &starpu_interface_vector_ops);
    return handle;
}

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
    starpu_data_handle_t handle = new_handle(run, tile);
    starpu_data_set_sequential_consistency_flag(handle, 1); /* whatever a host made the default */
    tile->handle = handle;
}

void tile_release(struct tile *tile)
{
    if (tile->handle)
        starpu_data_unregister_submit(tile->handle);
    free(tile->memory);
    free(tile->copies);
    tile->handle = tile->memory = NULL;
    tile->copies = NULL;
}
