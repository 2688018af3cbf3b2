/* The command line. */
#ifndef QEIG_CLI_ARGUMENTS_H
#define QEIG_CLI_ARGUMENTS_H

#include <stdbool.h>

#include "base/error.h"

enum command {
    EIG,
    SAMPLE,
    EXPM,
    PROJECTOR,
    SVD,
    FUNCTION,
    DENSITY,
    BATCH,
    INFO,
    TUNE,
    COMMAND_COUNT
};

/* The flags that the command itself reads. The first OUTPUT_COUNT name output files. */
enum flag {
    FLAG_VECTORS,
    FLAG_OUT,
    FLAG_U,
    FLAG_V,
    FLAG_VALUES,
    FLAG_PLOT,
    FLAG_REPORT,
    FLAG_GRAPH,
    FLAG_OVERLAP,
    FLAG_GUESS,
    FLAG_INDEX,
    FLAG_RANGE,
    FLAG_COUNT,
    FLAG_BELOW,
    FLAG_TIME,
    FLAG_NAME,
    FLAG_POWER,
    FLAG_TEMPERATURE,
    FLAG_LEVEL,
    FLAG_ELECTRONS,
    FLAG_FULL,
    FLAG_PRECISION,
    FLAG_TRIANGLE,
    FLAG_HEADER,
    FLAG_NO_HEADER,
    FLAG_LABELS,
    FLAG_NO_LABELS,
    FLAG_SIZE,
    FLAG_QUIET,
    FLAG_HELP,
    FLAG_VERSION,
    FLAG_OPTION /* any that goes straight to qeig_set */
};

enum { OUTPUT_COUNT = FLAG_OVERLAP };

struct arguments {
    enum command command;
    const char *file;
    const char *given[FLAG_OPTION]; /* each flag's text, or NULL */
    bool delta_given;
    int64_t first, last, count, size;
    double low, high, level, time, power, temperature, electrons;
    char triangle;
};

/* Passes the library's options on to the context. */
qeig_status parse_arguments(int argc, char **argv, qeig_context *context,
                            struct arguments *arguments, struct error *error);

extern const char usage[];

#endif
