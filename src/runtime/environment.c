#include "runtime/environment.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "runtime/imports.h"

static _Thread_local const struct loans *innermost;

/* It cannot call getenv, since in a static build that would be redirected too. */
char *environment_get(const char *name)
{
    for (const struct loans *loans = innermost; loans; loans = loans->outer)
        for (int k = loans->count - 1; k >= 0; k--)
            if (strcmp(loans->names[k], name) == 0)
                return loans->values[k];
    size_t length = strlen(name);
    for (char **entry = environ; entry && *entry; entry++)
        if (strncmp(*entry, name, length) == 0 && (*entry)[length] == '=')
            return *entry + length + 1;
    return NULL;
}

static void redirect_readers(void)
{
    static const char *const members[] = {"starpu_init", "hwloc_topology_init", "bli_init"};
    for (size_t k = 0; k < sizeof members / sizeof *members; k++)
        imports_redirect(members[k], "getenv", (any_function *)environment_get);
}

void environment_lend(struct loans *loans, const char *name, const char *value)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, redirect_readers);
    if (loans->count == 0) {
        loans->outer = innermost;
        innermost = loans;
    }
    loans->names[loans->count] = name;
    loans->values[loans->count++] = value ? strdup(value) : NULL;
}

void environment_lend_unless_set(struct loans *loans, const char *name, const char *value)
{
    if (!environment_get(name))
        environment_lend(loans, name, value);
}

void environment_restore(struct loans *loans)
{
    if (loans->count > 0)
        innermost = loans->outer;
    while (loans->count > 0)
        free(loans->values[--loans->count]);
}
