#include "runtime/environment.h"

#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void environment_lend(struct loans *loans, const char *name, const char *value)
{
    const char *before = getenv(name);
    char *copy = before ? strdup(before) : NULL;
    if (before && !copy)
        return;
    loans->names[loans->count] = name;
    loans->before[loans->count++] = copy;
    setenv(name, value, 1);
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

static void make_folders(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
}

/* StarPU keeps paths in buffers of 256 bytes, and adds its own names to ours. */
enum { LONGEST_FOLDER = 160 };

static int open_lock(const char *base, const char *below, char folder[PATH_MAX])
{
    struct stat status;
    if (!base || !*base || strlen(base) + strlen(below) > LONGEST_FOLDER)
        return -1;
    if (*below && stat(base, &status) != 0) /* a missing home is not ours to create */
        return -1;
    char lock[PATH_MAX];
    snprintf(folder, PATH_MAX, "%s%s/", base, below);
    snprintf(lock, sizeof lock, "%s%s/qeig.lock", base, below);
    make_folders(folder);
    if (access(folder, W_OK | X_OK) != 0)
        return -1;
    return open(lock, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
}

/* In a shared place, only a folder of this user's own will do. */
static int open_private_lock(const char *base, char folder[PATH_MAX])
{
    char below[32];
    struct stat status;
    if (!base || !*base)
        return -1;
    snprintf(below, sizeof below, "/qeig-%u", (unsigned)geteuid());
    snprintf(folder, PATH_MAX, "%s%s", base, below);
    mkdir(folder, 0700);
    if (lstat(folder, &status) != 0 || !S_ISDIR(status.st_mode) || status.st_uid != geteuid())
        return -1;
    return open_lock(base, below, folder);
}

qeig_status environment_find_model_folder(struct loans *loans, int *lock, struct error *error)
{
    const char *homes[] = {getenv("XDG_CACHE_HOME"), getenv("STARPU_HOME"), getenv("HOME")};
    const char *scratch[] = {getenv("TMPDIR"), "/tmp", "/var/tmp", "/dev/shm"};
    char folder[PATH_MAX];
    *lock = open_lock(getenv("STARPU_PERF_MODEL_DIR"), "", folder);
    for (size_t k = 0; *lock < 0 && k < sizeof homes / sizeof *homes; k++)
        *lock = open_lock(homes[k], "/.starpu/sampling", folder);
    for (size_t k = 0; *lock < 0 && k < sizeof scratch / sizeof *scratch; k++)
        *lock = open_private_lock(scratch[k], folder);
    if (*lock < 0)
        return error_set(error, QEIG_ERROR_RUNTIME,
                         "StarPU needs a writable folder: name one in STARPU_PERF_MODEL_DIR");
    environment_lend(loans, "STARPU_PERF_MODEL_DIR", folder);
    return QEIG_OK;
}
