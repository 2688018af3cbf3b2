#include "lapack/linkage.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

static struct library library;
static void *_Atomic handle;

struct object {
    uintptr_t wanted;
    const char *file;
    const void *identity; /* NULL if no object holds the address */
};

static int match_object(struct dl_phdr_info *info, size_t size, void *data)
{
    (void)size;
    struct object *object = data;
    for (const ElfW(Phdr) *h = info->dlpi_phdr; h < info->dlpi_phdr + info->dlpi_phnum; h++)
        if (h->p_type == PT_LOAD && object->wanted - (info->dlpi_addr + h->p_vaddr) < h->p_memsz)
            *object = (struct object){object->wanted, info->dlpi_name, info->dlpi_phdr};
    return object->identity != NULL;
}

/* dladdr would search every symbol too, which takes a millisecond in a LAPACK. */
static struct object object_at(void *address)
{
    struct object object = {.wanted = (uintptr_t)address};
    dl_iterate_phdr(match_object, &object);
    return object;
}

/* The plain names may take either width. ILAVER writes three small integers, and so shows it. */
static enum width width_by(void *routine)
{
    void (*ilaver)(int64_t *, int64_t *, int64_t *) = NULL;
    int64_t major = -1, minor = -1, patch = -1;
    *(void **)&ilaver = routine;
    if (ilaver)
        ilaver(&major, &minor, &patch);
    return major == -1 ? WIDTH_UNKNOWN : major >= 0 && major < 1000 ? WIDTH_64 : WIDTH_32;
}

/* A program's 64-bit LAPACK would take libqeig's own 32-bit calls, unless libqeig binds deeply.
 * That would also bind it past a malloc of the program's, so then it cannot be loaded, and this is
 * 0. */
static int way_to_load(void)
{
    if (width_by(dlsym(RTLD_DEFAULT, "ilaver_")) != WIDTH_64)
        return RTLD_NOW | RTLD_LOCAL;
    bool plain_malloc = object_at(dlsym(RTLD_DEFAULT, "malloc")).identity ==
                        object_at(dlsym(RTLD_DEFAULT, "gnu_get_libc_version")).identity;
    return plain_malloc ? RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND : 0;
}

#define LOOK_UP(name) whole &= (*(void **)&library.name = dlsym(found, "qeig_" #name)) != NULL;

/* The one beside this library comes first, since the two belong together. */
static void load(void)
{
    const char *own = object_at(&library).file, *slash = own ? strrchr(own, '/') : NULL;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*slibqeig.so.0", slash ? (int)(slash - own) + 1 : 0,
             slash ? own : "");
    int way = way_to_load();
    void *found = way ? dlopen(path, way) : NULL;
    found = found || !way ? found : dlopen("libqeig.so.0", way);
    bool whole = found != NULL;
    if (found) {
        USED_FUNCTIONS(LOOK_UP)
    }
    handle = whole ? found : NULL;
}

const struct library *libqeig(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    return handle ? &library : NULL;
}

/* Among a loaded object and what it depends on. An object with the symbol stays loaded, since its
 * address is kept. */
static void *in_scope_of(void *address, const char *symbol)
{
    const char *file = object_at(address).file;
    void *module = file ? dlopen(file, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    void *found = module ? dlsym(module, symbol) : NULL;
    bool foreign = found && object_at(found).identity != object_at(&library).identity;
    if (module && !foreign)
        dlclose(module);
    return foreign ? found : NULL;
}

void *own_lapack(const char *symbol)
{
    return libqeig() ? dlsym(handle, symbol) : NULL;
}

struct nth_object {
    int skipped;
    void *address;
};

static int find_nth(struct dl_phdr_info *info, size_t size, void *data)
{
    (void)size;
    struct nth_object *nth = data;
    nth->address = nth->skipped-- == 0 ? (void *)info->dlpi_phdr : NULL;
    return nth->address != NULL;
}

/* One object at a time, since dlopen may not be called during the walk. */
static void *in_any_scope(const char *symbol)
{
    void *found = NULL;
    for (int k = 0; !found; k++) {
        struct nth_object nth = {.skipped = k};
        if (!dl_iterate_phdr(find_nth, &nth))
            break;
        found = in_scope_of(nth.address, symbol);
    }
    return found;
}

/* A module that was loaded privately, as Python's and R's are, has its LAPACK in a scope of its
 * own. A tail call, as from SciPy's wrappers that JAX uses, hides which module that is. */
static struct target look_up(const char *symbol, bool named_wide, void *caller)
{
    void *found = dlsym(RTLD_NEXT, symbol);
    found = found ? found : in_scope_of(caller, symbol);
    found = found ? found : own_lapack(symbol);
    found = found ? found : in_any_scope(symbol);
    return (struct target){
        .routine = found,
        .is_mkl = found && in_scope_of(found, "MKL_Get_Version"),
        .calls_itself = found && object_at(found).identity == object_at(caller).identity,
        .width = named_wide ? WIDTH_64
                 : found    ? width_by(in_scope_of(
                                  found, strncmp(symbol, "scipy_", 6) ? "ilaver_" : "scipy_ilaver_"))
                            : WIDTH_32};
}

struct target find_target(const char *symbol, bool named_wide, void *caller)
{
    enum { REMEMBERED = 61 };
    static _Thread_local struct site {
        const char *symbol;
        void *caller;
        struct target target;
    } sites[REMEMBERED];
    size_t home = (uintptr_t)caller ^ (uintptr_t)symbol;
    struct site *site = NULL;
    for (size_t k = 0; k <= REMEMBERED; k++) { /* a full table ends at home again */
        site = &sites[(home % REMEMBERED + k) % REMEMBERED];
        if (!site->symbol)
            break;
        if (site->symbol == symbol && site->caller == caller)
            return site->target;
    }
    *site = (struct site){symbol, caller, look_up(symbol, named_wide, caller)};
    return site->target;
}

void put_in_trampoline(void *library, const struct forward *forward)
{
    enum { WIDE_INTEGERS = 64, PLAIN = 0 };
    void *(*get)(const char *, int32_t, int32_t) = NULL, *(*missing)(void) = NULL;
    int32_t (*set)(const char *, void *, int32_t, int32_t, int32_t, int32_t) = NULL;
    *(void **)&get = dlsym(library, "lbt_get_forward");
    *(void **)&set = dlsym(library, "lbt_set_forward");
    *(void **)&missing = dlsym(library, "lbt_get_default_func");
    void *before = get && set && missing ? get(forward->name, WIDE_INTEGERS, PLAIN) : NULL;
    if (!before || (intptr_t)before == -1 || before == missing() || before == forward->ours)
        return;
    *forward->before = before;
    set(forward->name, forward->ours, WIDE_INTEGERS, PLAIN, PLAIN, false);
}

bool is_inside_libqeig(void *caller)
{
    static _Thread_local void *asked; /* callers repeat */
    static _Thread_local bool answer;
    if (caller != asked) {
        const char *file = object_at(asked = caller).file;
        answer = file && strstr(file, "libqeig.so");
    }
    return answer;
}
