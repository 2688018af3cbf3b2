/* The parts of the command, from its input files to its output files. */
#ifndef QEIG_CLI_COMMANDS_H
#define QEIG_CLI_COMMANDS_H

#include "cli/arguments.h"
#include "cli/team.h"
#include "io/table.h"

struct solve {
    const struct arguments *arguments;
    qeig_context *context;
    struct error *error;

    struct table a, overlap, guess;
    struct table first, second; /* the output matrices; the second is V of an SVD */
    int64_t block;              /* rank r holds columns r block to (r + 1) block - 1 of each */
    struct text inputs;         /* what was read, as the members of a JSON array */
    double *values;
    int64_t count, members; /* of values, and of matrices in a batch */
};

/* inputs.c: reads and checks the matrices, and brings them to one type. */
qeig_status read_inputs(struct solve *solve);

/* This rank's columns of a zero matrix. */
qeig_status allocate_share(const struct solve *solve, struct table *table, qeig_type type,
                           int64_t rows, int64_t cols);

/* outputs.c */
qeig_status prepare_outputs(const struct arguments *arguments, struct error *error);
qeig_status write_outputs(struct solve *solve);
qeig_status write_text_output(enum flag flag, const char *text, struct error *error);
void discard_outputs(void);

/* terminal.c: everything that goes to standard error. */
void say(const char *format, ...) PRINTF_LIKE(1);
void show_progress_of(qeig_context *context);
void clear_progress(void);

void summarise(const struct solve *solve);

qeig_status run_batch(const struct arguments *arguments, qeig_context *context,
                      struct error *error);
qeig_status run_solver(const struct arguments *arguments, qeig_context *context,
                       struct error *error);
int run_exec(char **words); /* returns the program's exit status */
qeig_status run_tuner(const struct arguments *arguments, struct error *error);

#endif
