/* The free extents are listed by address, and the last that fits is used. */
#include "runtime/pool.h"

#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

enum { CHUNK_BYTES = 64 << 20 };

/* It lies in its own first bytes. */
struct extent {
    size_t bytes;
    struct extent *next;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct extent *extents;
static bool returns_at_once;

static void hold(void)
{
    pthread_mutex_lock(&lock);
}

static void let_go(void)
{
    pthread_mutex_unlock(&lock);
}

__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(hold, let_go, let_go);
}

static size_t in_pages(size_t bytes)
{
    size_t page = (size_t)getpagesize();
    return (bytes + page - 1) / page * page;
}

static void absorb_next(struct extent *e)
{
    if (e && (char *)e + e->bytes == (char *)e->next)
        *e = (struct extent){e->bytes + e->next->bytes, e->next->next};
}

static void add_extent(struct extent *added, size_t bytes)
{
    struct extent **link = &extents, *before = NULL;
    for (; *link && *link < added; link = &before->next)
        before = *link;
    *added = (struct extent){bytes, *link};
    *link = added;
    absorb_next(added);
    absorb_next(before);
}

static bool grow(size_t bytes)
{
    void *chunk = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (chunk == MAP_FAILED)
        return false;
    madvise(chunk, bytes, MADV_HUGEPAGE);
    add_extent(chunk, bytes);
    return true;
}

/* From an extent's end, since later chunks lie lower: so the pages in use are taken before new
 * ones.
 */
static void *cut(size_t bytes)
{
    struct extent **found = NULL;
    for (struct extent **link = &extents; *link; link = &(*link)->next)
        found = (*link)->bytes >= bytes ? link : found;
    if (!found)
        return NULL;
    struct extent *e = *found;
    e->bytes -= bytes;
    *found = e->bytes ? e : e->next;
    return (char *)e + e->bytes;
}

void *pool_take(size_t bytes)
{
    bytes = in_pages(bytes);
    hold();
    void *memory = cut(bytes);
    if (!memory && ((bytes < CHUNK_BYTES && grow(CHUNK_BYTES)) || grow(bytes)))
        memory = cut(bytes);
    let_go();
    return memory;
}

void pool_give_back(void *memory, size_t bytes)
{
    hold();
    if (returns_at_once)
        munmap(memory, in_pages(bytes));
    else
        add_extent(memory, in_pages(bytes));
    let_go();
}

void pool_limit(size_t bytes)
{
    size_t held = 0;
    hold();
    for (const struct extent *e = extents; e; e = e->next)
        held += e->bytes;
    while (held > bytes && extents) {
        struct extent *e = extents;
        extents = e->next;
        munmap(e, e->bytes);
    }
    let_go();
}

void pool_keep(bool keeps)
{
    hold();
    returns_at_once = !keeps;
    let_go();
    if (!keeps)
        pool_limit(0);
}
