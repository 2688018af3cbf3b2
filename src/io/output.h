/* Files that appear whole or not at all: each is written beside its target and then renamed. */
#ifndef QEIG_IO_OUTPUT_H
#define QEIG_IO_OUTPUT_H

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#include "base/error.h"

struct output {
    const char *path;      /* as the user gave it */
    char target[PATH_MAX]; /* with links followed */
    char draft[PATH_MAX];  /* empty when there is none */
    bool in_place;         /* standard output, a device or a pipe, which cannot be replaced */
};

/* Finds the target, and fails unless it can be written. Leaves nothing behind. */
qeig_status output_prepare(struct output *output, const char *path, struct error *error);

/* Creates the draft. Other processes may then open it by name. */
qeig_status output_create(struct output *output, struct error *error);
FILE *output_open(const struct output *output, bool append, struct error *error);
qeig_status output_close(const struct output *output, FILE *file, struct error *error);

qeig_status output_commit(struct output *output, struct error *error);

/* Safe in a signal handler. */
void output_discard(struct output *output);

#endif
