/* No output replaces its target until all of them are written. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/commands.h"
#include "io/output.h"
#include "io/read.h"
#include "io/write.h"

static struct output outputs[OUTPUT_COUNT];

void discard_outputs(void)
{
    for (int k = 0; k < OUTPUT_COUNT; k++)
        output_discard(&outputs[k]);
}

static void die_cleanly(int signal)
{
    discard_outputs();
    raise(signal);
}

static void catch_signals(void)
{
    static const int fatal[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXCPU};
    struct sigaction action = {.sa_handler = die_cleanly, .sa_flags = (int)SA_RESETHAND}, before;
    for (size_t k = 0; k < sizeof fatal / sizeof *fatal; k++)
        if (sigaction(fatal[k], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(fatal[k], &action, NULL);
    signal(SIGXFSZ, SIG_IGN); /* a write past the limit then fails like one on a full disk */
}

static bool is_matrix(enum flag flag)
{
    return flag <= FLAG_V;
}

static qeig_status check_format(const struct arguments *arguments, enum flag flag,
                                struct error *error)
{
    const char *path = arguments->given[flag];
    enum format format = format_of(path);
    const char *name = strrchr(path, '/'), *extension = strrchr(name ? name : path, '.');
    if (flag == FLAG_PLOT && extension && strcasecmp(extension, ".svg") != 0 &&
        strcasecmp(extension, ".xml") != 0 && strcasecmp(extension, ".html") != 0)
        return error_set(error, QEIG_ERROR_ARGUMENT,
                         "%.500s: a plot is SVG, so its extension is .svg; rsvg-convert makes a "
                         "PNG or PDF of it",
                         path);
    if (flag > FLAG_VALUES || arguments->command == TUNE)
        return QEIG_OK;
    if (format == FORMAT_UNKNOWN)
        return error_set(error, QEIG_ERROR_ARGUMENT,
                         "%.500s: the format follows the extension; use %s", path,
                         known_extensions);
    if (team.size > 1 && is_matrix(flag) && format != FORMAT_NPY && format != FORMAT_MARKET)
        return error_set(error, QEIG_ERROR_ARGUMENT,
                         "%.500s: under MPI a matrix is written as .npy or .mtx", path);
    return QEIG_OK;
}

/* By the files' identity, since names, links and redirections can all differ. */
static bool overwrites(const char *output, const char *input)
{
    char file[PATH_MAX];
    struct stat in, out;
    split_array_name(input, file);
    return (strcmp(file, "-") == 0 ? fstat(STDIN_FILENO, &in) : stat(file, &in)) == 0 &&
           (strcmp(output, "-") == 0 ? fstat(STDOUT_FILENO, &out) : stat(output, &out)) == 0 &&
           S_ISREG(in.st_mode) && in.st_dev == out.st_dev && in.st_ino == out.st_ino;
}

static bool is_standard(const struct output *output)
{
    return output->path && strcmp(output->path, "-") == 0;
}

/* Only a guess may be overwritten: that is how a sequence of solves hands its vectors on. */
static qeig_status check_distinct(const struct arguments *arguments, int flag, struct error *error)
{
    const char *inputs[] = {arguments->file, arguments->given[FLAG_OVERLAP]};
    const struct output *output = &outputs[flag];
    for (int k = 0; k < 2; k++)
        if (inputs[k] && overwrites(output->path, inputs[k]))
            return error_set(error, QEIG_ERROR_ARGUMENT, "%.500s is an input, and would be lost",
                             output->path);
    for (int k = 0; k < flag; k++)
        if (output->in_place ? is_standard(output) && is_standard(&outputs[k])
                             : strcmp(outputs[k].target, output->target) == 0)
            return error_set(error, QEIG_ERROR_ARGUMENT, "%.500s is named for two outputs",
                             output->path);
    return QEIG_OK;
}

qeig_status prepare_outputs(const struct arguments *arguments, struct error *error)
{
    catch_signals();
    for (int k = 0; k < OUTPUT_COUNT && !error->status; k++)
        if (arguments->given[k] && !check_format(arguments, (enum flag)k, error) &&
            !output_prepare(&outputs[k], arguments->given[k], error))
            check_distinct(arguments, k, error);
    return team_agree(error);
}

static FILE *begin(struct output *output, struct error *error)
{
    return output_create(output, error) ? NULL : output_open(output, false, error);
}

static void write_and_close(struct output *output, FILE *file, const struct writing *how,
                            const struct table *table, struct error *error)
{
    if (!write_table(file, how, table))
        error_set(
            error, QEIG_ERROR_RUNTIME,
            "cannot write %.500s: the matrix is too large for this format or for memory; use .npy",
            output->path);
    output_close(output, file, error);
}

/* A vector's entries belong to the input's rows, or for V, to its columns. */
static struct writing writing_for(const struct solve *solve, enum flag flag)
{
    static const char *const names[] = {[FLAG_VECTORS] = "vectors", "out", "U", "V", "values"};
    const struct labels *rows = &solve->a.row_labels, *columns = &solve->a.column_labels;
    const struct labels *labels[] = {
        [FLAG_VECTORS] = rows->count ? rows : columns, NULL, rows, columns, NULL};
    return (struct writing){format_of(outputs[flag].path), names[flag],
                            flag == FLAG_VALUES && !solve->members, labels[flag]};
}

static void write_share(struct output *output, const struct writing *how, const struct table *table,
                        struct error *error)
{
    FILE *file = output_open(output, how->format != FORMAT_NPY, error);
    if (file)
        write_and_close(output, file, how, table, error);
}

/* Ranks write their parts of a .npy file at once, and those of a text file in turn. Each has the
 * whole of a batch. */
static qeig_status write_matrix(const struct solve *solve, enum flag flag)
{
    struct output *output = &outputs[flag];
    struct writing how = writing_for(solve, flag);
    struct error *error = solve->error;
    if (team.rank == 0)
        output_create(output, error);
    team_share(output->draft, sizeof output->draft);
    bool at_once = how.format == FORMAT_NPY;
    for (int turn = 0; team_agree(error) == QEIG_OK && turn < (at_once ? 1 : team.size); turn++)
        if (solve->members ? team.rank == 0 : at_once || turn == team.rank)
            write_share(output, &how, flag == FLAG_V ? &solve->second : &solve->first, error);
    return error->status;
}

static void write_text(struct output *output, const char *text, struct error *error)
{
    FILE *file = text ? begin(output, error) : NULL;
    if (!text)
        error_set(error, QEIG_ERROR_MEMORY, "out of memory for %.500s", output->path);
    if (!file)
        return;
    fputs(text, file);
    output_close(output, file, error);
}

/* The library's report, with what the command has read as its first key. */
static void write_report(const struct solve *solve)
{
    const char *report = qeig_report(solve->context), *inputs = text_get(&solve->inputs);
    struct text whole = {.failed = !report || !inputs};
    if (report && inputs)
        text_add(&whole, "{\n  \"inputs\": [%s\n  ],%s", inputs, report + 1);
    write_text(&outputs[FLAG_REPORT], text_get(&whole), solve->error);
    text_free(&whole);
}

static void write_small(const struct solve *solve, const struct table *values, enum flag flag)
{
    struct output *output = &outputs[flag];
    if (flag == FLAG_REPORT)
        write_report(solve);
    if (flag == FLAG_GRAPH)
        write_text(output, qeig_graph(solve->context), solve->error);
    FILE *file = flag == FLAG_VALUES || flag == FLAG_PLOT ? begin(output, solve->error) : NULL;
    if (file && flag == FLAG_VALUES) {
        struct writing how = writing_for(solve, flag);
        write_and_close(output, file, &how, values, solve->error);
    } else if (file) {
        const char *input = solve->arguments->file, *slash = strrchr(input, '/');
        write_plot(file, solve->values, solve->count, solve->arguments->first,
                   strcmp(input, "-") == 0 ? "standard input"
                   : slash                 ? slash + 1
                                           : input);
        output_close(output, file, solve->error);
    }
}

static qeig_status commit_all(struct error *error)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    for (int k = 0; k < OUTPUT_COUNT && team.rank == 0 && !error->status; k++)
        output_commit(&outputs[k], error);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return team_agree(error);
}

/* The values, in the job's precision if that can hold them. */
static qeig_status tabulate_values(const struct solve *solve, struct table *values)
{
    double size = 0;
    for (int64_t k = 0; k < solve->count; k++)
        size = fmax(size, fabs(solve->values[k]));
    bool fits = size == 0 || (size < FLT_MAX && size > FLT_MIN);
    int64_t cols = solve->members ? solve->a.rows : 1; /* a batch has a row for each matrix */
    if (table_allocate(values, fits ? as_real(solve->a.type) : QEIG_DOUBLE, solve->count / cols,
                       cols, solve->error))
        return solve->error->status;
    for (int64_t k = 0; k < solve->count; k++)
        put(table_window(values), (int)(k / cols), (int)(k % cols),
            number(solve->values[k] + 0.0, 0));
    return QEIG_OK;
}

static void print_values(const struct table *values, struct error *error)
{
    for (int k = 0; k < OUTPUT_COUNT; k++)
        if (is_standard(&outputs[k]))
            return;
    write_table(stdout, &(struct writing){.format = FORMAT_SPACES}, values);
    if (fflush(stdout) != 0 || ferror(stdout))
        error_set(error, QEIG_ERROR_RUNTIME, "cannot write standard output: %s", strerror(errno));
}

qeig_status write_outputs(struct solve *solve)
{
    struct error *error = solve->error;
    struct table values = {0};
    tabulate_values(solve, &values);
    for (int k = 0; team_agree(error) == QEIG_OK && k < OUTPUT_COUNT; k++) {
        if (outputs[k].path && is_matrix((enum flag)k))
            write_matrix(solve, (enum flag)k);
        else if (outputs[k].path && team.rank == 0)
            write_small(solve, &values, (enum flag)k);
    }
    /* The files go first, so that a reader who closes the pipe early does not lose them. */
    if (error->status == QEIG_OK && commit_all(error) == QEIG_OK && team.rank == 0)
        print_values(&values, error);
    table_free(&values);
    return team_agree(error);
}

qeig_status write_text_output(enum flag flag, const char *text, struct error *error)
{
    write_text(&outputs[flag], text, error);
    return commit_all(error);
}
