/* Tables of numbers as NumPy, MATLAB, R and spreadsheets write them.
 *
 * The form of a row is learnt from a line well inside the table, and the lines before the first
 * row of that form are its title and header.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/quota.h"
#include "io/fields.h"
#include "io/numerals.h"
#include "io/read.h"

enum { LOOKAHEAD = 24 };

struct reader {
    struct source *source;
    struct table *table;
    struct fields fields;

    char delimiter;
    int64_t width, labels; /* fields in a row, and how many of them come before its numbers */
    int64_t margin;        /* how many of those are empty */
    int64_t model_line;    /* where the form was learnt */
    bool labels_are_words; /* nothing but their spelling says that they are labels */

    struct number *numbers; /* row by row */
    int64_t rows, capacity;
    bool imaginary;
    int64_t point_line, comma_line; /* the first with each decimal mark */
    bool sure_of_commas;            /* one of them cannot be a thousands separator */
};

static bool is_numeric(struct field field)
{
    struct numeral numeral;
    return read_complex(field.text, &numeral);
}

static int64_t count_numeric(const struct fields *fields, int64_t first)
{
    int64_t count = 0;
    for (int64_t k = first; k < fields->count; k++)
        count += is_numeric(fields->at[k]);
    return count;
}

static bool split(struct reader *r, const char *line, char delimiter)
{
    if (!fields_split(&r->fields, line, delimiter))
        error_set(r->source->error, QEIG_ERROR_MEMORY, "out of memory for a line of text");
    return r->fields.count > 0;
}

static int64_t count_empty(const struct fields *fields)
{
    int64_t count = 0;
    while (count < fields->count && !*fields->at[count].text)
        count++;
    return count;
}

/* The first delimiter that makes a row of numbers, or else the one that comes nearest. */
static char find_delimiter(struct reader *r, const char *line)
{
    char best = ' ';
    int64_t most_numbers = 0;
    for (const char *delimiter = ";\t,| "; *delimiter; delimiter++) {
        if (!split(r, line, *delimiter) || (r->fields.count < 2 && *delimiter != ' '))
            continue;
        int64_t after_label = count_empty(&r->fields) + 1, numbers = count_numeric(&r->fields, 0);
        if (numbers > 0 && count_numeric(&r->fields, after_label) == r->fields.count - after_label)
            return *delimiter;
        if (numbers > most_numbers) {
            most_numbers = numbers;
            best = *delimiter;
        }
    }
    return best;
}

static void learn_form(struct reader *r, const char *line, int64_t number)
{
    r->delimiter = find_delimiter(r, line);
    r->model_line = number;
    split(r, line, r->delimiter);
    r->width = r->fields.count;
    r->labels = r->margin = count_empty(&r->fields);
    if (r->labels + 1 >= r->width)
        return;
    struct field first = r->fields.at[r->labels];
    r->labels_are_words = !is_numeric(first) && !first.quoted;
    r->labels += !is_numeric(first) || (first.quoted && !r->fields.at[r->width - 1].quoted);
}

/* Unless they count or are quoted, numbers after an empty corner are a row with a cell missing. */
static bool are_labels(const struct fields *fields, int64_t first)
{
    struct numeral numeral;
    double start = 0;
    bool counting = true;
    for (int64_t k = first; k < fields->count; k++) {
        if (fields->at[k].quoted || !read_complex(fields->at[k].text, &numeral))
            return true;
        start = k == first ? numeral.value.re : start;
        counting &= (start == 0 || start == 1) && numeral.value.re == start + (double)(k - first);
    }
    return counting;
}

/* Is this line, which comes before any row, a title or a header? A header may show that the
 * first column holds labels, by an empty corner or by having none. */
static bool is_heading(struct reader *r)
{
    const struct fields *f = &r->fields;
    int64_t numbers = count_numeric(f, r->labels), empty = count_empty(f);
    bool all_quoted = f->at[0].quoted && f->at[f->count - 1].quoted;
    bool corner =
        f->count == r->width && empty == r->labels + 1 && empty < r->width && are_labels(f, empty);
    bool no_corner = f->count == r->width - 1 && r->labels == 0 && numbers == 0 && all_quoted;
    if (corner || no_corner) {
        r->labels++;
        return true;
    }
    if (f->count == r->width && empty == r->labels && empty > r->margin) {
        r->labels_are_words = false;
        return true;
    }
    if (f->count != r->width)
        return count_numeric(f, 0) + empty < f->count || (all_quoted && r->labels > 0);
    /* A title may have as many words as a row has numbers, and a number among them. */
    bool wordy = r->delimiter == ' ' && !is_numeric(f->at[0]) && 2 * numbers < r->width - r->labels;
    return numbers == 0 || wordy;
}

static bool grow(struct reader *r, int64_t needed)
{
    if (needed <= r->capacity)
        return true;
    if (require_memory((double)needed * sizeof *r->numbers, "reading the table", r->source->error))
        return false;
    struct number *numbers = realloc(r->numbers, 2 * (size_t)needed * sizeof *numbers);
    if (!numbers)
        return !error_set(r->source->error, QEIG_ERROR_MEMORY, "out of memory for the table");
    r->numbers = numbers;
    r->capacity = 2 * needed;
    return true;
}

static void note_mark(struct reader *r, const struct numeral *numeral, int64_t line)
{
    int64_t *first = numeral->mark == ',' ? &r->comma_line : &r->point_line;
    if (numeral->mark && !*first)
        *first = line;
    r->sure_of_commas |=
        numeral->mark == ',' && (!numeral->could_be_grouped || r->delimiter == ';');
    r->imaginary |= numeral->imaginary;
}

static qeig_status add_row(struct reader *r, int64_t line)
{
    int64_t cols = r->width - r->labels;
    if (r->fields.count != r->width)
        return source_fail(r->source, line,
                           "this line has %" PRId64 " field(s), but line %" PRId64 " has %" PRId64,
                           r->fields.count, r->model_line, r->width);
    for (int64_t k = 0; k < r->labels; k++)
        if ((k < r->margin || r->labels_are_words) && is_numeric(r->fields.at[k]))
            return source_fail(r->source, r->model_line,
                               "field %" PRId64
                               " is not a number, though it is one on line %" PRId64,
                               k + 1, line);
    if (!grow(r, (r->rows + 1) * cols))
        return r->source->error->status;
    for (int64_t k = r->labels; k < r->width; k++) {
        struct numeral numeral;
        if (!read_complex(r->fields.at[k].text, &numeral))
            return source_fail(r->source, line, "field %" PRId64 ", '%.40s', is not a number",
                               k + 1, r->fields.at[k].text);
        note_numeral(r->table, &numeral, line);
        note_mark(r, &numeral, line);
        r->numbers[r->rows * cols + k - r->labels] = numeral.value;
    }
    r->rows++;
    return QEIG_OK;
}

static qeig_status take_line(struct reader *r, const char *line, int64_t number)
{
    if (!split(r, line, r->delimiter) || (r->rows == 0 && number < r->model_line && is_heading(r)))
        return r->source->error->status;
    return add_row(r, number);
}

/* A spreadsheet's error value starts like a comment, but stands for a number. */
static bool is_error_cell(const char *line)
{
    static const char *const errors[] = {"#N/A",  "#VALUE!", "#DIV/0!", "#NUM!",
                                         "#REF!", "#NAME?",  "#NULL!"};
    for (size_t k = 0; k < sizeof errors / sizeof *errors; k++)
        if (strncmp(line, errors[k], strlen(errors[k])) == 0)
            return true;
    return false;
}

static bool has_content(const char *line)
{
    line += strspn(line, " \t");
    return (*line != '#' || is_error_cell(line)) && *line != '%' && strncmp(line, "//", 2) != 0 &&
           line[strspn(line, ",;|\t \"")];
}

static char *content_line(struct source *source, char *line)
{
    while (line && !has_content(line))
        line = source_line(source);
    return line;
}

static qeig_status read_rows(struct reader *r, char *line)
{
    char *ahead[LOOKAHEAD];
    int64_t numbers[LOOKAHEAD];
    int count = 0;
    for (line = content_line(r->source, line); line && count < LOOKAHEAD;
         line = content_line(r->source, source_line(r->source))) {
        numbers[count] = r->source->line;
        ahead[count] = strdup(line);
        if (!ahead[count++])
            error_set(r->source->error, QEIG_ERROR_MEMORY, "out of memory for a line of text");
    }
    if (count > 0 && !r->source->error->status)
        learn_form(r, ahead[count - 1], numbers[count - 1]);
    for (int k = 0; k < count; k++) {
        if (!r->source->error->status)
            take_line(r, ahead[k], numbers[k]);
        free(ahead[k]);
    }
    while (line && !r->source->error->status && !take_line(r, line, r->source->line))
        line = content_line(r->source, source_line(r->source));
    return r->rows ? r->source->error->status
                   : source_fail(r->source, 0, "the file holds no numbers");
}

static qeig_status require_clear_marks(struct reader *r)
{
    if (r->comma_line && r->point_line)
        return source_fail(r->source, r->comma_line,
                           "a number has a comma, but line %" PRId64
                           " has a decimal point; use one "
                           "decimal mark and no thousands separators",
                           r->point_line);
    if (r->comma_line && !r->sure_of_commas)
        return source_fail(r->source, r->comma_line,
                           "a comma before three digits may be a decimal mark or a thousands "
                           "separator; use decimal points, or semicolons between the fields");
    return QEIG_OK;
}

/* Do these entries count 0, 1, 2 ... or 1, 2, 3 ...? */
static bool is_numbering(const struct number *numbers, int64_t count, int64_t stride)
{
    for (int64_t k = 0; k < count; k++)
        if (numbers[k * stride].re != numbers[0].re + (double)k || numbers[k * stride].im != 0)
            return false;
    return count >= 2 && (numbers[0].re == 0 || numbers[0].re == 1);
}

qeig_status read_delimited(struct source *source, char *line, bool square, struct table *table)
{
    struct reader r = {source, .table = table};
    if (read_rows(&r, line) == QEIG_OK && r.numbers && require_clear_marks(&r) == QEIG_OK) {
        int64_t cols = r.width - r.labels;
        int top = square && r.rows == cols + 1 && is_numbering(r.numbers, cols, 1);
        int left = square && cols == r.rows + 1 && is_numbering(r.numbers, r.rows, cols);
        qeig_type type = r.imaginary ? QEIG_COMPLEX_DOUBLE : QEIG_DOUBLE;
        table->dropped_numbering = top || left;
        if (table_allocate(table, type, r.rows - top, cols - left, source->error) == QEIG_OK)
            for (int i = 0; i < table->rows; i++)
                for (int j = 0; j < table->cols; j++)
                    put(table_window(table), i, j, r.numbers[(i + top) * cols + j + left]);
    }
    free(r.numbers);
    fields_free(&r.fields);
    return source->error->status;
}
