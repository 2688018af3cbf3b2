#include <stdio.h>
#include <unistd.h>

#include "cli/commands.h"

enum { BAR_WIDTH = 30 };

static bool bar_is_shown;

/* Messages quote files and arguments, whose control characters must not reach the terminal. */
void say(const char *format, ...)
{
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *c = line; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7F)
            *c = '?';
    clear_progress();
    if (team.rank == 0)
        fprintf(stderr, "qeig: %s\n", line);
}

static int draw_bar(void *user, const char *stage, double fraction)
{
    (void)user;
    int filled = (int)(fraction * BAR_WIDTH);
    fprintf(stderr, "\r[%.*s%*s] %3.0f%% %-12s", filled, "##############################",
            BAR_WIDTH - filled, "", 100 * fraction, stage);
    bar_is_shown = true;
    return 0;
}

void show_progress_of(qeig_context *context)
{
    if (team.rank == 0 && isatty(STDERR_FILENO))
        qeig_on_progress(context, draw_bar, NULL);
}

void clear_progress(void)
{
    if (bar_is_shown)
        fprintf(stderr, "\r%*s\r", BAR_WIDTH + 20, "");
    bar_is_shown = false;
}
