#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/commands.h"
#include "io/read.h"
#include "io/symmetry.h"

struct input {
    const char *path, *name;
    bool hermitian;
    struct table *table;
    struct reading reading;
    struct table mirror; /* under MPI: the rows that mirror this rank's columns */
    struct magnitudes magnitudes;
};

qeig_status allocate_share(const struct solve *solve, struct table *table, qeig_type type,
                           int64_t rows, int64_t cols)
{
    int64_t first = team.rank * solve->block;
    qeig_status status =
        table_allocate(table, type, rows, clamp(cols - first, 0, solve->block), solve->error);
    table->cols = cols;
    table->first_col = first;
    return status;
}

static int64_t widest_matrix(const struct solve *solve, int64_t rows, int64_t cols)
{
    return solve->arguments->given[FLAG_FULL] ? most(rows, cols) : cols;
}

/* The first matrix sets the block. A wider one must wait for its shape to be refused. */
static qeig_status allocate_part(struct solve *solve, struct input *in, qeig_type type,
                                 int64_t rows, int64_t cols)
{
    if (in->table == &solve->a)
        solve->block = most(1, divide_up(widest_matrix(solve, rows, cols), team.size));
    if (table_require_room(type, (double)rows, ceil((double)cols / team.size), solve->error) ||
        allocate_share(solve, in->table, type, rows, cols))
        return solve->error->status;
    bool compared = in->hermitian && rows == cols && !solve->arguments->triangle;
    return compared ? table_allocate(&in->mirror, type, in->table->held_cols, rows, solve->error)
                    : QEIG_OK;
}

static void copy_part(struct window whole, int64_t row, int64_t col, struct window part)
{
    for (int j = 0; j < part.shape.cols; j++)
        for (int i = 0; i < part.shape.rows; i++)
            put(part, i, j, get(whole, (int)row + i, (int)col + j));
}

/* Text can only be read from its start, so each rank reads it all and keeps its part. */
static qeig_status read_all_keep_part(struct solve *solve, struct input *in)
{
    struct table whole;
    if (read_table(in->path, &in->reading, &whole, solve->error))
        return solve->error->status;
    *in->table = whole; /* with its notes and labels */
    in->table->data = NULL;
    if (allocate_part(solve, in, whole.type, whole.rows, whole.cols) == QEIG_OK) {
        copy_part(table_window(&whole), 0, in->table->first_col, table_window(in->table));
        copy_part(table_window(&whole), in->table->first_col, 0, table_window(&in->mirror));
    }
    free(whole.data);
    return solve->error->status;
}

static qeig_status read_part(struct solve *solve, struct input *in)
{
    struct source source;
    struct npy_header h;
    struct stat status;
    char file[PATH_MAX];
    if (split_array_name(in->path, file) && strcmp(file, "-") != 0)
        return read_all_keep_part(solve, in);
    if (strcmp(file, "-") == 0 || (stat(in->path, &status) == 0 && !S_ISREG(status.st_mode)))
        return error_set(solve->error, QEIG_ERROR_ARGUMENT,
                         "%.500s: under MPI the input must be a regular file", in->name);
    if (source_open(&source, in->path, solve->error) == QEIG_OK) {
        if (!is_npy(&source) || source_is_compressed(&source))
            read_all_keep_part(solve, in);
        else if (!read_npy_header(&source, MATRIX, &h) &&
                 !allocate_part(solve, in, h.type, h.rows, h.cols) &&
                 !read_npy_part(&source, &h, 0, in->table->first_col, table_window(in->table)))
            read_npy_part(&source, &h, in->table->first_col, 0, table_window(&in->mirror));
    }
    source_close(&source);
    return solve->error->status;
}

static qeig_status check_shape(const struct solve *solve, const struct input *in)
{
    const struct table *t = in->table;
    if (in->hermitian && t->rows != t->cols)
        return error_set(solve->error, QEIG_ERROR_INPUT,
                         "%.500s: the matrix is %" PRId64 " x %" PRId64 ", not square; %s",
                         in->name, t->rows, t->cols,
                         t->ends_in_totals        ? "if its last row holds totals, remove it"
                         : t->rows == t->cols + 1 ? "if its first row is a header, say --header"
                         : t->cols == t->rows + 1 ? "if its first column holds labels, say --labels"
                                                  : "qeig svd takes any shape");
    if (t->rows != solve->a.rows || t->cols != solve->a.cols)
        return error_set(solve->error, QEIG_ERROR_INPUT,
                         "%.500s: the matrix is %" PRId64 " x %" PRId64 ", but must be %" PRId64
                         " x %" PRId64 " like the first",
                         in->name, t->rows, t->cols, solve->a.rows, solve->a.cols);
    return QEIG_OK;
}

static bool asks_for(const struct solve *solve, const char *precision)
{
    const char *given = solve->arguments->given[FLAG_PRECISION];
    return given && strcmp(given, precision) == 0;
}

static qeig_status symmetrise(struct solve *solve, struct input *in)
{
    struct window mirror = table_window(in->mirror.data ? &in->mirror : in->table);
    mirror.shape.down = mirror.shape.across;
    mirror.shape.across = 1;
    struct asymmetry found;
    average_triangles(in->table, mirror, in->name, in->magnitudes, asks_for(solve, "single"),
                      &found);
    double worst[] = {found.largest, found.worst_excess};
    team_max(worst, 2);
    if (worst[1] > 0 && found.worst_excess == worst[1])
        *solve->error = found.error;
    if (team_agree(solve->error) == QEIG_OK && worst[0] > 0)
        table_note(
            in->table,
            "it is Hermitian only to within rounding (%.1e); its two triangles were averaged",
            worst[0]);
    return solve->error->status;
}

/* On the terminal, and for the report. */
static void tell_notes(struct solve *solve, const struct input *in)
{
    const struct table *t = in->table;
    text_add(&solve->inputs, "%s\n    {\"file\": ", solve->inputs.length ? "," : "");
    text_add_json(&solve->inputs, in->path);
    text_add(&solve->inputs, ", \"rows\": %" PRId64 ", \"cols\": %" PRId64 ", \"notes\": [",
             t->rows, t->cols);
    char *rest = NULL;
    for (char *note = t->notes.data ? strtok_r(t->notes.data, "\n", &rest) : NULL; note;
         note = strtok_r(NULL, "\n", &rest)) {
        if (!solve->arguments->given[FLAG_QUIET])
            say("note: %s (read as %" PRId64 " x %" PRId64 "): %s", in->name, t->rows, t->cols,
                note);
        text_add(&solve->inputs, "%s", note == t->notes.data ? "" : ", ");
        text_add_json(&solve->inputs, note);
    }
    text_add(&solve->inputs, "]}");
}

/* The flags describe the user's own tables, and a guess is usually one of qeig's. */
static struct reading reading_for(const struct solve *solve, const struct input *in)
{
    const char *const *given = solve->arguments->given;
    struct reading reading = {.square = solve->arguments->command != SVD};
    if (in->table != &solve->guess) {
        reading.header = given[FLAG_HEADER] ? YES : given[FLAG_NO_HEADER] ? NO : UNSAID;
        reading.labels = given[FLAG_LABELS] ? YES : given[FLAG_NO_LABELS] ? NO : UNSAID;
    }
    return reading;
}

static qeig_status read_input(struct solve *solve, struct input *in)
{
    struct error *error = solve->error;
    char triangle = (char)(in->hermitian ? solve->arguments->triangle : 0);
    in->name = strcmp(in->path, "-") == 0 ? "standard input" : in->path;
    in->reading = reading_for(solve, in);
    if (team.size > 1)
        read_part(solve, in);
    else if (read_table(in->path, &in->reading, in->table, error) == QEIG_OK)
        solve->block = most(1, widest_matrix(solve, solve->a.rows, solve->a.cols));
    if (error->status == QEIG_OK && check_shape(solve, in) == QEIG_OK)
        measure_entries(in->table, in->name, triangle, &in->magnitudes, error);
    if (team_agree(error) == QEIG_OK) {
        team_max(&in->magnitudes.largest, sizeof in->magnitudes / sizeof(double));
        if (in->hermitian && !triangle)
            symmetrise(solve, in);
    }
    if (in->table->data)
        tell_notes(solve, in);
    table_free(&in->mirror);
    return error->status;
}

static bool fits_single(const struct input *in)
{
    double largest = in->magnitudes.largest;
    return largest == 0 || !is_double(in->table->type) ||
           (largest < FLT_MAX && largest > FLT_MIN / FLT_EPSILON);
}

static qeig_type common_type(struct solve *solve, const struct input *inputs, int count)
{
    bool complex = false, fits = true;
    bool single = !asks_for(solve, "double") && !is_double(solve->a.type) &&
                  !(solve->overlap.data && is_double(solve->overlap.type));
    for (int k = 0; k < count; k++) {
        complex |= inputs[k].path && is_complex(inputs[k].table->type);
        fits &= fits_single(&inputs[k]);
    }
    if (asks_for(solve, "single") && !fits) {
        /* The library scales first, and then works in single precision at this delta anyway. */
        if (!solve->arguments->delta_given && !getenv("QEIG_DELTA"))
            qeig_set(solve->context, "delta", "1e-4");
        if (!solve->arguments->given[FLAG_QUIET])
            say("note: the entries are outside the range of floats, so the results are doubles");
    }
    qeig_type type = (single || asks_for(solve, "single")) && fits ? QEIG_FLOAT : QEIG_DOUBLE;
    return complex ? as_complex(type) : type;
}

qeig_status read_inputs(struct solve *solve)
{
    const struct arguments *arguments = solve->arguments;
    struct input inputs[] = {
        {arguments->file, .hermitian = arguments->command != SVD, .table = &solve->a},
        {arguments->given[FLAG_OVERLAP], .hermitian = true, .table = &solve->overlap},
        {arguments->given[FLAG_GUESS], .table = &solve->guess}};
    int count = sizeof inputs / sizeof *inputs;
    for (int k = 0; k < count; k++)
        if (inputs[k].path && read_input(solve, &inputs[k]))
            return solve->error->status;
    qeig_type type = common_type(solve, inputs, count);
    for (int k = 0; k < count && !solve->error->status; k++)
        table_convert(inputs[k].table, type, solve->error);
    return team_agree(solve->error);
}
