/* qeig exec: runs a program with the drivers' libraries preloaded, and says what became of its
 * calls. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/exec.h"

enum { NOT_RUN = 126, NOT_FOUND = 127, BY_SIGNAL = 128 };

static pid_t child;

/* Returns the open file, or -1. */
static int make_temporary(char path[PATH_MAX], const void *contents, size_t bytes)
{
    const char *folder = getenv("TMPDIR");
    snprintf(path, PATH_MAX, "%s/qeig-exec-XXXXXX", folder && *folder == '/' ? folder : "/tmp");
    int file = mkostemp(path, O_CLOEXEC);
    if (file < 0 || write(file, contents, bytes) == (ssize_t)bytes)
        return file;
    close(file);
    unlink(path);
    return -1;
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

/* Julia loads a prelude first. Any other program runs with its own words. */
static int run_with_prelude(char **words)
{
    int place = place_for_julias_options(words), count = 0;
    char path[PATH_MAX];
    while (words[count])
        count++;
    char **longer = place ? calloc((size_t)count + 3, sizeof *longer) : NULL;
    int file = longer ? make_temporary(path, JULIA_PRELUDE, strlen(JULIA_PRELUDE)) : -1;
    for (int k = 0; file >= 0 && k < count + 2; k++)
        longer[k] = k < place        ? words[k]
                    : k == place     ? "--load"
                    : k == place + 1 ? path
                                     : words[k - 2];
    int status = run_program(file >= 0 ? longer : words);
    if (file >= 0)
        unlink(path);
    free(longer);
    return status;
}

int run_exec(char **words)
{
    static struct call_counts counts;
    char path[PATH_MAX];
    words += words[0] && strcmp(words[0], "--") == 0;
    if (!words[0] || words[0][0] == '-') {
        say("exec needs a program, as in 'qeig exec Rscript analysis.R'");
        return 2;
    }
    if (!preload_for(words[0]))
        return 1;
    int file = launched_rank() <= 0 ? make_temporary(path, &counts, sizeof counts) : -1;
    if (file >= 0)
        setenv(COUNTS_VARIABLE, path, 1);
    double began = clock_seconds();
    int status = run_with_prelude(words);
    if (child > 0 && pread(file, &counts, sizeof counts, 0) == sizeof counts)
        tell_counts(&counts, clock_seconds() - began);
    if (file >= 0)
        unlink(path);
    return status;
}
