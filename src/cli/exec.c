/* qeig exec: runs a program with libqeig_lapack preloaded, and says what became of its calls. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/call_counts.h"
#include "cli/commands.h"

enum { NOT_RUN = 126, NOT_FOUND = 127, BY_SIGNAL = 128 };

static pid_t child;

/* It lies beside the libqeig that this command runs on. */
static bool preload_library(void)
{
    Dl_info info = {0};
    char library[PATH_MAX];
    const char *before = getenv("LD_PRELOAD");
    struct text list = {0};
    if (!dladdr(qeig_version(), &info) || !realpath(info.dli_fname, library))
        library[0] = '\0';
    char *name = strrchr(library, '/');
    if (name)
        snprintf(name, sizeof library - (size_t)(name - library), "/libqeig_lapack.so.0");
    bool usable = name && access(library, R_OK) == 0 && !strpbrk(library, " :");
    text_add(&list, "%s%s%s", before ? before : "", before ? ":" : "", library);
    usable = usable && text_get(&list) && setenv("LD_PRELOAD", list.data, 1) == 0;
    if (!usable)
        say("cannot preload '%s': it must exist, and its path can have no space or colon", library);
    text_free(&list);
    return usable;
}

static int make_counts(char path[PATH_MAX])
{
    const char *folder = getenv("TMPDIR");
    snprintf(path, PATH_MAX, "%s/qeig-calls-XXXXXX", folder && *folder == '/' ? folder : "/tmp");
    int file = mkostemp(path, O_CLOEXEC);
    if (file >= 0 && write(file, &(struct call_counts){0}, sizeof(struct call_counts)) > 0)
        setenv(COUNTS_VARIABLE, path, 1);
    return file;
}

/* The terminal's signals reach the program by themselves. */
static void hand_on(int signal, siginfo_t *info, void *unused)
{
    (void)unused;
    if (child > 0 && info->si_code != SI_KERNEL)
        kill(child, signal);
}

static int run_program(char **words)
{
    static const int signals[] = {SIGINT, SIGQUIT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2};
    struct sigaction action = {.sa_sigaction = hand_on, .sa_flags = SA_SIGINFO | SA_RESTART},
                     before;
    for (size_t k = 0; k < sizeof signals / sizeof *signals; k++)
        if (sigaction(signals[k], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(signals[k], &action, NULL);
    int failure = posix_spawnp(&child, words[0], NULL, NULL, words, environ), status = 0;
    if (failure) {
        say("cannot run %.500s: %s", words[0], strerror(failure));
        child = 0;
        return failure == ENOENT ? NOT_FOUND : NOT_RUN;
    }
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        ;
    return WIFSIGNALED(status) ? BY_SIGNAL + WTERMSIG(status) : WEXITSTATUS(status);
}

static void tell_counts(const struct call_counts *counts)
{
    say("served %llu LAPACK call(s), and passed on %llu", (unsigned long long)counts->served,
        (unsigned long long)counts->passed);
    if (counts->served > 0)
        return;
    if (counts->passed > 0)
        say("the largest had order %llu; a call is passed on where qeig would not be faster or has "
            "no "
            "certificate, and QEIG_LAPACK_LOG=FILE gives each one's reason",
            (unsigned long long)counts->largest_passed);
    else if (counts->loads == 0)
        say("the library was never loaded: the program may be linked statically, or setuid");
    else
        say("the program called none of the drivers that qeig has, or it has LAPACK linked in "
            "statically or under other names");
}

int run_exec(char **words)
{
    words += words[0] && strcmp(words[0], "--") == 0;
    if (!words[0] || words[0][0] == '-') {
        say("exec needs a program, as in 'qeig exec Rscript analysis.R'");
        return 2;
    }
    if (!preload_library())
        return 1;
    char path[PATH_MAX];
    struct call_counts counts;
    int file = make_counts(path), status = run_program(words);
    if (child > 0 && pread(file, &counts, sizeof counts, 0) == sizeof counts)
        tell_counts(&counts);
    if (file >= 0)
        unlink(path);
    return status;
}
