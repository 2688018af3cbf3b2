#include "cli/arguments.h"

#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

#define FOR(command) (1U << (command))

enum {
    MATRIX_MAKERS = FOR(EXPM) | FOR(PROJECTOR) | FOR(FUNCTION) | FOR(DENSITY),
    PENCILS = FOR(EIG) | FOR(PROJECTOR) | FOR(DENSITY),
    HERMITIAN = FOR(EIG) | FOR(SAMPLE) | FOR(BATCH) | MATRIX_MAKERS,
    SOLVERS = HERMITIAN | FOR(SVD),
    PAIRS = FOR(EIG) | FOR(SAMPLE),
    ALL = SOLVERS | FOR(INFO) | FOR(TUNE),
    FIRST_CODE = 256
};

static const char *const commands[COMMAND_COUNT] = {
    "eig", "sample", "expm", "projector", "svd", "function", "density", "batch", "info", "tune"};

static const struct definition {
    const char *name;
    enum flag flag;
    unsigned commands;
    bool is_switch;
} definitions[] = {{"vectors", FLAG_VECTORS, PAIRS | FOR(BATCH), false},
                   {"out", FLAG_OUT, MATRIX_MAKERS | FOR(TUNE), false},
                   {"u", FLAG_U, FOR(SVD), false},
                   {"v", FLAG_V, FOR(SVD), false},
                   {"values", FLAG_VALUES, PAIRS | FOR(BATCH) | FOR(SVD), false},
                   {"plot", FLAG_PLOT, PAIRS, false},
                   {"report", FLAG_REPORT, SOLVERS, false},
                   {"graph", FLAG_GRAPH, SOLVERS, false},
                   {"overlap", FLAG_OVERLAP, PENCILS, false},
                   {"guess", FLAG_GUESS, FOR(EIG), false},
                   {"index", FLAG_INDEX, FOR(EIG), false},
                   {"range", FLAG_RANGE, FOR(EIG), false},
                   {"count", FLAG_COUNT, FOR(SAMPLE) | FOR(PROJECTOR), false},
                   {"below", FLAG_BELOW, FOR(PROJECTOR), false},
                   {"time", FLAG_TIME, FOR(EXPM) | FOR(FUNCTION), false},
                   {"name", FLAG_NAME, FOR(FUNCTION), false},
                   {"power", FLAG_POWER, FOR(FUNCTION), false},
                   {"temperature", FLAG_TEMPERATURE, FOR(DENSITY), false},
                   {"level", FLAG_LEVEL, FOR(DENSITY), false},
                   {"electrons", FLAG_ELECTRONS, FOR(DENSITY), false},
                   {"full", FLAG_FULL, FOR(SVD), true},
                   {"precision", FLAG_PRECISION, SOLVERS, false},
                   {"triangle", FLAG_TRIANGLE, HERMITIAN, false},
                   {"header", FLAG_HEADER, SOLVERS, true},
                   {"no-header", FLAG_NO_HEADER, SOLVERS, true},
                   {"labels", FLAG_LABELS, SOLVERS, true},
                   {"no-labels", FLAG_NO_LABELS, SOLVERS, true},
                   {"size", FLAG_SIZE, FOR(TUNE), false},
                   {"quiet", FLAG_QUIET, ALL, true},
                   {"help", FLAG_HELP, ALL, true},
                   {"version", FLAG_VERSION, ALL, true},
                   {"method", FLAG_OPTION, SOLVERS, false},
                   {"overlap-type", FLAG_OPTION, FOR(EIG), false},
                   {"overlap-threshold", FLAG_OPTION, PENCILS, false},
                   {"trial-batch", FLAG_OPTION, SOLVERS, false},
                   {"digits", FLAG_OPTION, SOLVERS, false},
                   {"width", FLAG_OPTION, SOLVERS, false},
                   {"devices", FLAG_OPTION, SOLVERS, false},
                   {"cpu-share", FLAG_OPTION, SOLVERS, false},
                   {"threads", FLAG_OPTION, SOLVERS | FOR(INFO), false},
                   {"simd", FLAG_OPTION, SOLVERS | FOR(INFO), false},
                   {"delta", FLAG_OPTION, SOLVERS, false},
                   {"seed", FLAG_OPTION, SOLVERS, false},
                   {"verify", FLAG_OPTION, SOLVERS, true},
                   {"outline", FLAG_OPTION, SOLVERS, true},
                   {"attempts", FLAG_OPTION, SOLVERS, false},
                   {"mixed", FLAG_OPTION, SOLVERS, false},
                   {"tile", FLAG_OPTION, SOLVERS | FOR(INFO), false},
                   {"parts", FLAG_OPTION, SOLVERS | FOR(INFO), false},
                   {"leaf", FLAG_OPTION, SOLVERS | FOR(INFO), false},
                   {"group", FLAG_OPTION, SOLVERS | FOR(INFO), false},
                   {"power-range", FLAG_OPTION, PAIRS, false},
                   {"filter-power", FLAG_OPTION, PAIRS, false},
                   {"perturbation", FLAG_OPTION, PAIRS, false},
                   {"trials", FLAG_OPTION, PAIRS, false},
                   {"sharp-edges", FLAG_OPTION, SOLVERS, true},
                   {"paper", FLAG_OPTION, PAIRS, true}};

enum { DEFINITION_COUNT = sizeof definitions / sizeof *definitions };

#define MISUSE(error, ...) error_set(error, QEIG_ERROR_ARGUMENT, __VA_ARGS__)

static qeig_status pass_on(qeig_context *context, const char *flag, const char *value,
                           struct error *error)
{
    char option[32];
    snprintf(option, sizeof option, "%s", flag);
    for (char *dash = strchr(option, '-'); dash; dash = strchr(dash, '-'))
        *dash = '_';
    if (qeig_set(context, option, value))
        return MISUSE(error, "--%s%s", flag, qeig_message(context) + strlen(option));
    return QEIG_OK;
}

static qeig_status read_flags(int argc, char **argv, qeig_context *context, struct arguments *a,
                              bool used[DEFINITION_COUNT], struct error *error)
{
    struct option options[DEFINITION_COUNT + 1] = {{0}};
    for (int k = 0; k < DEFINITION_COUNT; k++)
        options[k] =
            (struct option){definitions[k].name, !definitions[k].is_switch, NULL, FIRST_CODE + k};
    opterr = 0;
    for (int code; (code = getopt_long(argc, argv, ":h", options, NULL)) != -1;) {
        if (code == 'h') {
            a->given[FLAG_HELP] = "on";
            continue;
        }
        if (code < FIRST_CODE)
            return MISUSE(error,
                          code == ':' ? "%.60s needs a value"
                                      : "%.60s is not an option; see qeig --help",
                          argv[optind - 1]);
        const struct definition *d = &definitions[code - FIRST_CODE];
        const char *value = d->is_switch ? "on" : optarg;
        used[code - FIRST_CODE] = true;
        a->delta_given |= strcmp(d->name, "delta") == 0;
        if (d->flag != FLAG_OPTION)
            a->given[d->flag] = value;
        else if (pass_on(context, d->name, value, error))
            return error->status;
    }
    return a->given[FLAG_GRAPH] ? pass_on(context, "graph", "on", error) : QEIG_OK;
}

static qeig_status read_words(int count, char **words, struct arguments *a, struct error *error)
{
    if (count == 0)
        return MISUSE(error, "a command is needed, as in 'qeig eig FILE'; see qeig --help");
    while (a->command < COMMAND_COUNT && strcmp(words[0], commands[a->command]) != 0)
        a->command++;
    if (a->command == COMMAND_COUNT)
        return MISUSE(error, "'%.60s' is not a command; see qeig --help", words[0]);
    int expected = FOR(a->command) & SOLVERS ? 2 : 1;
    if (count < expected)
        return MISUSE(error, "%s needs a matrix file, or - for standard input", words[0]);
    if (count > expected)
        return MISUSE(error, "'%.200s' is one argument too many", words[expected]);
    a->file = expected == 2 ? words[1] : NULL;
    return QEIG_OK;
}

/* Cuts LOW:HIGH in two. */
static const char *split_pair(const char *text, char *low, size_t size)
{
    const char *colon = strchr(text, ':');
    if (!colon || (size_t)(colon - text) >= size)
        return NULL;
    snprintf(low, size, "%.*s", (int)(colon - text), text);
    return colon + 1;
}

static qeig_status read_slice(struct arguments *a, struct error *error)
{
    char low[64];
    const char *index = a->given[FLAG_INDEX], *range = a->given[FLAG_RANGE];
    if (!index && !range)
        return QEIG_OK;
    if ((index && range) || a->given[FLAG_GUESS])
        return MISUSE(error, "only one of --index, --range and --guess can be given");
    const char *high = split_pair(index ? index : range, low, sizeof low);
    a->low = -INFINITY;
    a->high = INFINITY;
    if (index && !(high && parse_integer(low, &a->first) && parse_integer(high, &a->last) &&
                   a->first >= 0 && a->first <= a->last))
        return MISUSE(error, "--index must be LO:HI with 0 <= LO <= HI, not '%.60s'", index);
    if (range && !(high && (!*low || parse_real(low, &a->low)) &&
                   (!*high || parse_real(high, &a->high)) && a->low < a->high))
        return MISUSE(error, "--range must be A:B with A < B, not '%.60s'", range);
    return QEIG_OK;
}

static bool is_one_of(const char *text, const char *first, const char *second)
{
    return !text || strcmp(text, first) == 0 || strcmp(text, second) == 0;
}

static qeig_status read_numbers(struct arguments *a, struct error *error)
{
    const struct {
        enum flag flag;
        const char *name;
        double *value;
    } numbers[] = {{FLAG_BELOW, "below", &a->level},
                   {FLAG_LEVEL, "level", &a->level},
                   {FLAG_TIME, "time", &a->time},
                   {FLAG_POWER, "power", &a->power},
                   {FLAG_TEMPERATURE, "temperature", &a->temperature},
                   {FLAG_ELECTRONS, "electrons", &a->electrons}};
    for (size_t k = 0; k < sizeof numbers / sizeof *numbers; k++) {
        const char *text = a->given[numbers[k].flag];
        bool finite = numbers[k].value != &a->level;
        if (text && (!parse_real(text, numbers[k].value) || (finite && isinf(*numbers[k].value))))
            return MISUSE(error, "--%s must be a %snumber, not '%.60s'", numbers[k].name,
                          finite ? "finite " : "", text);
    }
    return QEIG_OK;
}

static qeig_status read_values(struct arguments *a, struct error *error)
{
    const char *const *given = a->given;
    if (given[FLAG_COUNT] && (!parse_integer(given[FLAG_COUNT], &a->count) || a->count < 0))
        return MISUSE(error, "--count must be a whole number, not '%.60s'", given[FLAG_COUNT]);
    if (given[FLAG_SIZE] &&
        (!parse_integer(given[FLAG_SIZE], &a->size) || a->size < 64 || a->size > 1 << 20))
        return MISUSE(error, "--size must be a whole number from 64 up, not '%.60s'",
                      given[FLAG_SIZE]);
    if (!is_one_of(given[FLAG_PRECISION], "single", "double"))
        return MISUSE(error, "--precision must be single or double, not '%.60s'",
                      given[FLAG_PRECISION]);
    if (!is_one_of(given[FLAG_TRIANGLE], "lower", "upper"))
        return MISUSE(error, "--triangle must be lower or upper, not '%.60s'",
                      given[FLAG_TRIANGLE]);
    if ((given[FLAG_HEADER] && given[FLAG_NO_HEADER]) ||
        (given[FLAG_LABELS] && given[FLAG_NO_LABELS]))
        return MISUSE(error, "--header and --labels cannot be given with their negations");
    if (given[FLAG_TRIANGLE])
        a->triangle = given[FLAG_TRIANGLE][0] == 'l' ? 'L' : 'U';
    return read_numbers(a, error) ? error->status : read_slice(a, error);
}

static qeig_status require_flags(const struct arguments *a, struct error *error)
{
    if (a->command == EXPM && !(a->given[FLAG_TIME] && a->given[FLAG_OUT]))
        return MISUSE(error, "expm needs --time and --out");
    if (a->command == PROJECTOR &&
        (!a->given[FLAG_OUT] || !a->given[FLAG_BELOW] == !a->given[FLAG_COUNT]))
        return MISUSE(error, "projector needs --out, and one of --below and --count");
    if (a->command == DENSITY && (!a->given[FLAG_OUT] || !a->given[FLAG_TEMPERATURE] ||
                                  !a->given[FLAG_LEVEL] == !a->given[FLAG_ELECTRONS]))
        return MISUSE(error,
                      "density needs --out, --temperature, and one of --level and --electrons");
    if (a->command != FUNCTION)
        return QEIG_OK;
    const char *name = a->given[FLAG_NAME];
    if (!name || !a->given[FLAG_OUT])
        return MISUSE(error, "function needs --out, and --name sqrt, invsqrt, log, power or exp");
    if ((strcmp(name, "power") == 0) != (a->given[FLAG_POWER] != NULL) ||
        (a->given[FLAG_TIME] && strcmp(name, "exp") != 0))
        return MISUSE(error,
                      "--name power needs --power, only it takes that, and only exp takes --time");
    return QEIG_OK;
}

qeig_status parse_arguments(int argc, char **argv, qeig_context *context, struct arguments *a,
                            struct error *error)
{
    bool used[DEFINITION_COUNT] = {false};
    *a = (struct arguments){.count = 1, .time = 1};
    if (read_flags(argc, argv, context, a, used, error) || a->given[FLAG_HELP] ||
        a->given[FLAG_VERSION] || read_words(argc - optind, argv + optind, a, error))
        return error->status;
    for (int k = 0; k < DEFINITION_COUNT; k++)
        if (used[k] && !(definitions[k].commands & FOR(a->command)))
            return MISUSE(error, "--%s does not apply to %s", definitions[k].name, argv[optind]);
    return read_values(a, error) ? error->status : require_flags(a, error);
}
