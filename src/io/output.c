#include "io/output.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/scalar.h"

static qeig_status refuse(const struct output *output, qeig_status status, struct error *error)
{
    bool full = errno == ENOSPC || errno == EDQUOT;
    return error_set(error, full ? QEIG_ERROR_RUNTIME : status, "cannot write %.500s: %s",
                     output->path, strerror(errno));
}

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* An absolute name for a file that does not exist yet, so that equal targets compare equal. */
static bool resolve_new(const char *path, char target[PATH_MAX])
{
    char folder[PATH_MAX], resolved[PATH_MAX];
    int length = folder_length(path);
    snprintf(folder, sizeof folder, "%.*s.", length, path);
    if (!realpath(folder, resolved))
        return false;
    errno = path[length] ? ENAMETOOLONG : ENOENT;
    return path[length] && snprintf(target, PATH_MAX, "%s/%s", resolved, path + length) < PATH_MAX;
}

qeig_status output_prepare(struct output *output, const char *path, struct error *error)
{
    struct stat status;
    *output = (struct output){.path = path};
    if (strcmp(path, "-") == 0) {
        output->in_place = true;
        return QEIG_OK;
    }
    bool exists = stat(path, &status) == 0, usable = exists || errno == ENOENT;
    if (exists && S_ISDIR(status.st_mode)) {
        errno = EISDIR;
        return refuse(output, QEIG_ERROR_ARGUMENT, error);
    }
    output->in_place = exists && (!S_ISREG(status.st_mode) || strncmp(path, "/dev/std", 8) == 0 ||
                                  strncmp(path, "/dev/fd/", 8) == 0);
    if (!usable || (exists && access(path, W_OK) != 0))
        return refuse(output, QEIG_ERROR_ARGUMENT, error);
    if (output->in_place)
        return QEIG_OK;
    if (!(exists ? realpath(path, output->target) != NULL : resolve_new(path, output->target)) ||
        output_create(output, error))
        return refuse(output, QEIG_ERROR_ARGUMENT, error);
    output_discard(output);
    return QEIG_OK;
}

static mode_t mode_for(const char *target)
{
    struct stat status;
    if (stat(target, &status) == 0)
        return status.st_mode & 0777;
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

qeig_status output_create(struct output *output, struct error *error)
{
    if (output->in_place)
        return QEIG_OK;
    /* A signal handler must never see half of the draft's name. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    snprintf(output->draft, sizeof output->draft, "%.*s.qeig-XXXXXX",
             (int)least(folder_length(output->target), PATH_MAX - 16), output->target);
    int file = mkstemp(output->draft);
    if (file < 0)
        output->draft[0] = '\0';
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (file < 0)
        return refuse(output, QEIG_ERROR_RUNTIME, error);
    fchmod(file, mode_for(output->target) | S_IWUSR);
    close(file);
    return QEIG_OK;
}

FILE *output_open(const struct output *output, bool append, struct error *error)
{
    FILE *file = strcmp(output->path, "-") == 0
                     ? fdopen(dup(STDOUT_FILENO), "w")
                     : fopen(output->in_place ? output->path : output->draft,
                             append || output->in_place ? "ae" : "r+e");
    if (!file)
        refuse(output, QEIG_ERROR_RUNTIME, error);
    return file;
}

qeig_status output_close(const struct output *output, FILE *file, struct error *error)
{
    bool sound =
        !ferror(file) && fflush(file) == 0 && (output->in_place || fsync(fileno(file)) == 0);
    if (!sound)
        refuse(output, QEIG_ERROR_RUNTIME, error);
    if (fclose(file) != 0 && sound)
        refuse(output, QEIG_ERROR_RUNTIME, error);
    return error->status;
}

qeig_status output_commit(struct output *output, struct error *error)
{
    if (output->draft[0] && rename(output->draft, output->target) != 0)
        return refuse(output, QEIG_ERROR_RUNTIME, error);
    output->draft[0] = '\0';
    return QEIG_OK;
}

void output_discard(struct output *output)
{
    if (output->draft[0])
        unlink(output->draft);
    output->draft[0] = '\0';
}
