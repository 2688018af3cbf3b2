#include "lapack/linkage.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

static struct library library;
static void *_Atomic handle;

static Dl_info object_at(void *address)
{
    Dl_info info = {0};
    dladdr(address, &info);
    return info;
}

#define LOOK_UP(name) whole &= (*(void **)&library.name = dlsym(found, "qeig_" #name)) != NULL;

/* The one beside this library comes first, since the two belong together. */
static void load(void)
{
    const char *own = object_at(&library).dli_fname, *slash = own ? strrchr(own, '/') : NULL;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*slibqeig.so.0", slash ? (int)(slash - own) + 1 : 0,
             slash ? own : "");
    void *found = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    found = found ? found : dlopen("libqeig.so.0", RTLD_NOW | RTLD_LOCAL);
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

/* A module that was loaded privately, as Python's and R's are, has its LAPACK in a scope of its
 * own. */
static void *in_scope_of(void *caller, const char *symbol)
{
    const char *file = object_at(caller).dli_fname;
    void *module = file ? dlopen(file, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    void *found = module ? dlsym(module, symbol) : NULL;
    bool foreign = found && object_at(found).dli_fbase != object_at(&library).dli_fbase;
    if (module && !foreign) /* otherwise it must stay, since its address is kept */
        dlclose(module);
    return foreign ? found : NULL;
}

void *own_lapack(const char *symbol)
{
    return libqeig() ? dlsym(handle, symbol) : NULL;
}

void *next_definition(const char *symbol, void *caller)
{
    void *found = dlsym(RTLD_NEXT, symbol);
    found = found || !caller ? found : in_scope_of(caller, symbol);
    return found ? found : own_lapack(symbol);
}

bool is_inside_libqeig(void *caller)
{
    static _Thread_local void *asked; /* dladdr searches every symbol, and callers repeat */
    static _Thread_local bool answer;
    if (caller != asked) {
        const char *file = object_at(asked = caller).dli_fname;
        answer = file && strstr(file, "libqeig.so");
    }
    return answer;
}
