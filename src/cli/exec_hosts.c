#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/exec.h"

/* The first line makes Julia fill its table, and names nothing in the user's module. */
const char JULIA_PRELUDE[] = "Base.require(Base.PkgId(Base.UUID(\"37e2e46d-f89d-539d-b4ee-"
                             "838fcccc9c8e\"), \"LinearAlgebra\"))"
                             ".BLAS.get_num_threads()\n"
                             "ccall(:qeig_lapack_forward, Cvoid, ())\n";

/* OpenBLAS's idle threads spin for 2 to this power of cycles, on the cores that our workers need.
 * Its default is a tenth of a second. */
static const char SHORT_SPIN[] = "22";

static const char *base_name(const char *path)
{
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

/* The launcher juliaup takes its +channel first. */
int place_for_julias_options(char *const *words)
{
    const char *name = base_name(words[0]);
    if (strcmp(name, "julia") != 0 && strncmp(name, "julia-", 6) != 0)
        return 0;
    return 1 + (words[1] && words[1][0] == '+');
}

int launched_rank(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
    int64_t rank = -1;
    for (size_t k = 0; k < sizeof names / sizeof *names; k++)
        if (getenv(names[k]) && parse_integer(getenv(names[k]), &rank))
            break;
    return (int)rank;
}

/* It lies beside the libqeig that this command runs on. */
static bool find_library(const char *name, char path[PATH_MAX])
{
    Dl_info info = {0};
    if (!dladdr(qeig_version(), &info) || !realpath(info.dli_fname, path))
        path[0] = '\0';
    size_t folder = (size_t)(base_name(path) - path);
    snprintf(path + folder, PATH_MAX - folder, "%s", name);
    return folder > 0 && access(path, R_OK) == 0;
}

static bool preload(const char *library, bool exists)
{
    const char *before = getenv("LD_PRELOAD");
    struct text list = {0};
    text_add(&list, "%s%s%s", before ? before : "", before ? ":" : "", library);
    bool done = exists && !strpbrk(library, " :") && text_get(&list) &&
                setenv("LD_PRELOAD", list.data, 1) == 0;
    if (!done)
        say("cannot preload '%s': it must exist, and its path can have no space or colon", library);
    text_free(&list);
    return done;
}

static void find_program(const char *name, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s", name);
    for (const char *folder = getenv("PATH"); folder && *folder && !strchr(name, '/');) {
        size_t length = strcspn(folder, ":");
        snprintf(path, PATH_MAX, "%.*s/%s", (int)length, folder, name);
        if (access(path, X_OK) == 0)
            return;
        folder += length + (folder[length] == ':');
    }
}

/* What the dynamic loader would load for a program or a library, which it does not run. */
static FILE *list_libraries(const char *path, pid_t *lister)
{
    Dl_info loader = {0};
    int ends[2];
    posix_spawn_file_actions_t actions;
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    if (!dladdr((void *)getauxval(AT_BASE), &loader) || pipe2(ends, O_CLOEXEC) != 0)
        return NULL;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
    char *words[] = {(char *)loader.dli_fname, "--list", (char *)path, NULL};
    if (posix_spawn(lister, words[0], &actions, NULL, words, environ) != 0)
        *lister = 0;
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    return fdopen(ends[0], "r");
}

struct linked {
    char mpi[PATH_MAX]; /* the real path of its library of MPI, or empty */
    bool has_scalapack;
};

static struct linked linked_by(const char *path)
{
    struct linked found = {0};
    char line[PATH_MAX + 256];
    pid_t lister = 0;
    FILE *list = list_libraries(path, &lister);
    while (list && fgets(line, sizeof line, list)) {
        char *file = strstr(line, " => "), *end = file ? strrchr(file, '(') : NULL;
        if (!end)
            continue;
        *file = end[-1] = '\0';
        found.has_scalapack |= strstr(line, "scalapack") && !strstr(line, "qeig");
        if ((strstr(line, "libmpi.so") || strstr(line, "libmpich.so")) &&
            !realpath(file + 4, found.mpi))
            found.mpi[0] = '\0';
    }
    if (list)
        fclose(list);
    if (lister > 0)
        waitpid(lister, NULL, 0);
    return found;
}

/* Two libraries of MPI in one process would crash it. */
static void preload_scalapack(const char *program)
{
    char path[PATH_MAX], library[PATH_MAX];
    find_program(program, path);
    struct linked host = linked_by(path);
    if (!host.has_scalapack || !host.mpi[0])
        return;
    bool exists = find_library("libqeig_scalapack.so.0", library);
    struct linked ours = exists ? linked_by(library) : (struct linked){0};
    if (strcmp(host.mpi, ours.mpi) == 0)
        preload(library, true);
    else if (launched_rank() == 0)
        say("ScaLAPACK's calls stay as they are: the program runs on %.300s, and this qeig was "
            "built %s%.300s. "
            "Configure qeig with --enable-mpi, and with MPI_CFLAGS and MPI_LIBS for the program's",
            host.mpi, exists ? "for " : "without MPI", ours.mpi);
}

bool preload_for(const char *program)
{
    char library[PATH_MAX];
    const char *passing = getenv("QEIG_LAPACK_PASS");
    if (!passing || strcasecmp(passing, "all") != 0)
        setenv("OPENBLAS_THREAD_TIMEOUT", SHORT_SPIN, false);
    if (launched_rank() >= 0)
        preload_scalapack(program);
    return preload(library, find_library("libqeig_lapack.so.0", library));
}
