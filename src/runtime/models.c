#include "runtime/models.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/entry.h"
#include "base/text.h"
#include "runtime/model_files.h"

#define BELOW_HOME "/.starpu/sampling"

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

/* StarPU 1.4 would also take files from the home's folder, which is neither locked nor checked. */
static void hide_other_home(struct loans *loans, const char *folder)
{
    const char *cache = environment_get("XDG_CACHE_HOME");
    if (!cache)
        environment_lend(loans, "STARPU_HOME", folder);
    else if (strncmp(folder, cache, strlen(cache)) != 0 ||
             strcmp(folder + strlen(cache), BELOW_HOME "/") != 0)
        environment_lend(loans, "XDG_CACHE_HOME", folder);
}

qeig_status models_find_folder(struct loans *loans, int *lock, struct error *error)
{
    const char *homes[] = {environment_get("XDG_CACHE_HOME"), environment_get("STARPU_HOME"),
                           environment_get("HOME")};
    const char *scratch[] = {environment_get("TMPDIR"), "/tmp", "/var/tmp", "/dev/shm"};
    char folder[PATH_MAX];
    *lock = open_lock(environment_get("STARPU_PERF_MODEL_DIR"), "", folder);
    for (size_t k = 0; *lock < 0 && k < sizeof homes / sizeof *homes; k++)
        *lock = open_lock(homes[k], BELOW_HOME, folder);
    for (size_t k = 0; *lock < 0 && k < sizeof scratch / sizeof *scratch; k++)
        *lock = open_private_lock(scratch[k], folder);
    if (*lock < 0)
        return error_set(error, QEIG_ERROR_RUNTIME,
                         "StarPU needs a writable folder: name one in STARPU_PERF_MODEL_DIR");
    environment_lend(loans, "STARPU_PERF_MODEL_DIR", folder);
    hide_other_home(loans, folder);
    return QEIG_OK;
}

static glob_t files_in(const char *folder, const char *pattern)
{
    struct text path = {0};
    glob_t found = {0};
    for (const char *c = folder; *c; c++)
        text_add(&path, strchr("*?[\\", *c) ? "\\%c" : "%c", *c);
    text_add(&path, "/%s", pattern);
    if (text_get(&path))
        glob(path.data, GLOB_NOSORT, NULL, &found);
    text_free(&path);
    return found;
}

/* A host's files on the bus stand or fall together. */
static void remove_bus_files(const char *one)
{
    static const char *const kinds[] = {"config", "affinity", "latency", "bandwidth"};
    char path[PATH_MAX];
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
        snprintf(path, sizeof path, "%.*s.%s", (int)(strrchr(one, '.') - one), one, kinds[k]);
        unlink(path);
    }
}

static void remove_damaged(const char *folder)
{
    glob_t found = files_in(folder, "codelets/45/qeig_*");
    for (size_t k = 0; k < found.gl_pathc; k++)
        if (!model_file_is_whole(found.gl_pathv[k]))
            unlink(found.gl_pathv[k]);
    globfree(&found);
    found = files_in(folder, "bus/*.*");
    for (size_t k = 0; k < found.gl_pathc; k++)
        if (!bus_file_is_whole(found.gl_pathv[k]))
            remove_bus_files(found.gl_pathv[k]);
    globfree(&found);
}

static uint64_t hash_of(const char *text)
{
    uint64_t hash = 0;
    while (*text)
        hash = scramble(hash + (unsigned char)*text++);
    return hash;
}

/* The variables by which StarPU may find another machine, and so measure its bus again. */
static uint64_t hash_of_variables(void)
{
    static const char *const prefixes[] = {"STARPU_", "HWLOC_", "CUDA_", "OCL_", "POCL_"};
    uint64_t hash = 0;
    for (char **entry = environ; entry && *entry; entry++)
        for (size_t k = 0; k < sizeof prefixes / sizeof *prefixes; k++)
            hash += strncmp(*entry, prefixes[k], strlen(prefixes[k])) == 0 ? hash_of(*entry) : 0;
    return hash;
}

/* A start, and the files on the bus that it finds. It is kept as the target of a link. */
struct stamp {
    char path[PATH_MAX], text[24];
};

/* False if there is no such file, or StarPU is told to write them anew. */
static bool make_stamp(struct stamp *stamp, const char *folder, uint64_t kind)
{
    char host[HOST_NAME_MAX + 1] = "", pattern[sizeof host + 8];
    const char *named = environment_get("STARPU_HOSTNAME");
    gethostname(host, sizeof host - 1);
    host[strcspn(host, ".")] = '\0';
    snprintf(pattern, sizeof pattern, "bus/%.*s.*", HOST_NAME_MAX, named ? named : host);
    snprintf(stamp->path, sizeof stamp->path, "%s/qeig.%s.stamp", folder, host);
    glob_t found = files_in(folder, pattern);
    uint64_t hash = scramble(kind) + hash_of_variables();
    struct stat file;
    for (size_t k = 0; k < found.gl_pathc && stat(found.gl_pathv[k], &file) == 0; k++)
        hash += scramble(hash_of(found.gl_pathv[k]) + (uint64_t)file.st_mtim.tv_sec * 1000000000 +
                         (uint64_t)file.st_mtim.tv_nsec);
    snprintf(stamp->text, sizeof stamp->text, "%016" PRIx64, hash);
    bool any = found.gl_pathc > 0;
    globfree(&found);
    return any && !environment_get("STARPU_BUS_CALIBRATE");
}

static bool start_only_reads(const char *folder, uint64_t kind)
{
    struct stamp stamp;
    char kept[sizeof stamp.text] = "";
    remove_damaged(folder);
    return make_stamp(&stamp, folder, kind) && readlink(stamp.path, kept, sizeof kept - 1) > 0 &&
           strcmp(kept, stamp.text) == 0;
}

/* Of processes that queue for a first start, only one finds anything to write. */
void models_lock(struct model_lock *lock, uint64_t kind)
{
    const char *folder = environment_get("STARPU_PERF_MODEL_DIR");
    lock->kind = kind;
    for (int round = 0; folder && round < 2; round++) {
        flock(lock->file, LOCK_SH);
        if ((lock->shared = start_only_reads(folder, kind)))
            return;
        flock(lock->file, LOCK_EX);
        if (!start_only_reads(folder, kind))
            return;
    }
}

void models_unlock(const struct model_lock *lock, bool started)
{
    const char *folder = environment_get("STARPU_PERF_MODEL_DIR");
    struct stamp stamp;
    if (started && !lock->shared && folder && make_stamp(&stamp, folder, lock->kind)) {
        unlink(stamp.path);
        if (symlink(stamp.text, stamp.path) != 0)
            errno = 0; /* without a stamp, starts merely take turns */
    }
    flock(lock->file, LOCK_UN);
}

bool models_suit_the_host(void)
{
    struct loans loans = {0};
    int lock = -1;
    if (models_find_folder(&loans, &lock, &(struct error){0}) == QEIG_OK) {
        flock(lock, LOCK_EX);
        const char *folder = environment_get("STARPU_PERF_MODEL_DIR");
        if (folder)
            remove_damaged(folder);
        close(lock);
    }
    environment_restore(&loans);
    char half[8];
    locale_t own = uselocale(LC_GLOBAL_LOCALE);
    snprintf(half, sizeof half, "%.1f", 0.5);
    uselocale(own);
    return half[1] == '.';
}
