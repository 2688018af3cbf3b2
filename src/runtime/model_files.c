#include "runtime/model_files.h"

#include <starpu_config.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct lines {
    FILE *file;
    char *text;
    size_t capacity;
    bool damaged;
};

/* The next line that is neither blank nor a comment, or NULL. */
static const char *next_line(struct lines *l)
{
    for (ssize_t length; (length = getline(&l->text, &l->capacity, l->file)) > 0;) {
        l->damaged |= l->text[length - 1] != '\n' || strlen(l->text) != (size_t)length;
        if (l->text[0] != '#' && l->text[0] != '\n') {
            l->damaged |= strchr(l->text, ',') != NULL;
            return l->text;
        }
    }
    return NULL;
}

static long next_count(struct lines *l)
{
    const char *line = next_line(l);
    char *end = NULL;
    long count = line ? strtol(line, &end, 10) : 0;
    l->damaged |= !line || end == line || *end != '\n' || count < 0;
    return l->damaged ? 0 : count;
}

static void skip_lines(struct lines *l, long count)
{
    for (long k = 0; k < count && !l->damaged; k++)
        l->damaged |= !next_line(l);
}

static bool close_lines(struct lines *l)
{
    if (l->file)
        fclose(l->file);
    free(l->text);
    return !l->damaged;
}

/* Counts of devices, implementations and entries each come before what they count. */
bool model_file_is_whole(const char *path)
{
    enum { LINES_OF_DEVICE = 3, LINES_OF_REGRESSIONS = 3 };
    struct lines l = {.file = fopen(path, "re")};
    if (!l.file)
        return true;
    next_count(&l);
    for (long combinations = next_count(&l); combinations > 0 && !l.damaged; combinations--) {
        skip_lines(&l, LINES_OF_DEVICE * (next_count(&l) % 1000));
        for (long implementations = next_count(&l); implementations > 0 && !l.damaged;
             implementations--) {
            long entries = next_count(&l);
            skip_lines(&l, LINES_OF_REGRESSIONS);
            skip_lines(&l, entries);
        }
    }
    return close_lines(&l);
}

/* Latencies and bandwidths are square tables, and the configuration has a line for each device
 * kind. */
bool bus_file_is_whole(const char *path)
{
    enum { FEWEST_COUNTS = STARPU_MINOR_VERSION == 3 ? 6 : 5 };
    const char *kind = strrchr(path, '.');
    bool table = strcmp(kind, ".latency") == 0 || strcmp(kind, ".bandwidth") == 0;
    struct lines l = {.file =
                          table || strcmp(kind, ".config") == 0 || strcmp(kind, ".affinity") == 0
                              ? fopen(path, "re")
                              : NULL};
    long rows = 0, wanted = table ? 1 : kind[1] == 'c' ? FEWEST_COUNTS : 0;
    for (const char *line; l.file && (line = next_line(&l)); rows++)
        for (const char *c = line; table && rows == 0 && c[1]; c++)
            wanted += *c == '\t' && c[1] != '\n';
    l.damaged |= l.file && (rows < wanted || ftell(l.file) == 0);
    return close_lines(&l);
}
