#include "runtime/environment.h"

#include <stdlib.h>
#include <string.h>

void environment_lend(struct loans *loans, const char *name, const char *value)
{
    const char *before = getenv(name);
    char *copy = before ? strdup(before) : NULL;
    if (before && !copy)
        return;
    loans->names[loans->count] = name;
    loans->before[loans->count++] = copy;
    if (value)
        setenv(name, value, 1);
    else
        unsetenv(name);
}

void environment_lend_unless_set(struct loans *loans, const char *name, const char *value)
{
    if (!getenv(name))
        environment_lend(loans, name, value);
}

void environment_restore(struct loans *loans)
{
    while (loans->count > 0) {
        int k = --loans->count;
        if (loans->before[k])
            setenv(loans->names[k], loans->before[k], 1);
        else
            unsetenv(loans->names[k]);
        free(loans->before[k]);
    }
}
