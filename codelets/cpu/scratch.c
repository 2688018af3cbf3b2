#include "codelets/cpu/scratch.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/tuning.h"

struct scratch {
    size_t bytes;
    _Alignas(64) char memory[];
};

static pthread_key_t keys[SLOT_COUNT];

static void make_keys(void)
{
    for (int slot = 0; slot < SLOT_COUNT; slot++)
        pthread_key_create(&keys[slot], free);
}

static struct scratch *held_in(enum slot slot)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_keys);
    return pthread_getspecific(keys[slot]);
}

void scratch_trim(void)
{
    struct scratch *scratch = held_in(SLOT_LEAF);
    if (scratch && scratch->bytes > KEPT_SCRATCH) {
        free(scratch);
        pthread_setspecific(keys[SLOT_LEAF], NULL);
    }
}

char *scratch_of(enum slot slot, size_t bytes)
{
    struct scratch *scratch = held_in(slot);
    if (!scratch || scratch->bytes < bytes) {
        free(scratch);
        scratch = aligned_alloc(64, sizeof *scratch + (bytes + 63) / 64 * 64);
        pthread_setspecific(keys[slot], scratch);
        if (!scratch)
            return NULL;
        scratch->bytes = bytes;
        prepare_fresh_pages(scratch->memory, bytes);
    }
    return scratch->memory;
}
