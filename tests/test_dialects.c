/* Random tables in many dialects, some of them damaged. Each must give the clean matrix, or say
 * something: an error, or a note. */
#include <stdio.h>
#include <unistd.h>

#include "io/read.h"
#include "support.h"

enum { LARGEST = 7 };

struct dialect {
    char delimiter;
    bool decimal_comma, quotes, title, remarks, square;
    enum { NONE, WORDS, COUNTING } header, labels;
    const char *format, *line_end;
    int margin;
};

struct sample {
    int rows, cols;
    double at[LARGEST][LARGEST];
    int bad_row, bad_col; /* -1 for none, and -2 for all */
    const char *bad_text;
};

static struct dialect random_dialect(void)
{
    struct dialect d = {",;\t| "[random_between(0, 4)], .quotes = uniform() < 0.3, uniform() < 0.3,
                        uniform() < 0.3, uniform() < 0.5};
    d.decimal_comma = d.delimiter == ';' && uniform() < 0.5;
    d.header = random_between(0, 2);
    d.labels = d.header == COUNTING && d.delimiter == ' ' ? NONE : random_between(0, 2);
    d.format = (const char *[]){"%.2f", "%.6e", "%g", "%+.4E"}[random_between(0, 3)];
    d.line_end = (const char *[]){"\n", "\r\n", "\r"}[random_between(0, 2)];
    d.margin = d.delimiter != ' ' && uniform() < 0.2;
    return d;
}

static void add_label(struct text *out, const struct dialect *d, int kind, int k)
{
    const char *quote = d->quotes ? "\"" : "";
    text_add(out, "%s%s%d%s", quote, kind == WORDS ? "site" : "", k, quote);
}

static void add_row(struct text *out, const struct dialect *d, const struct sample *s, int i)
{
    text_add(out, "%.*s", d->margin, &d->delimiter);
    if (d->labels && i >= 0)
        add_label(out, d, d->labels, i);
    for (int j = 0; j < s->cols; j++) {
        size_t start = out->length + (j > 0 || d->labels);
        text_add(out, "%.*s", j > 0 || d->labels, &d->delimiter);
        bool bad = s->bad_row == -2 ? i == 0 || j == 0 : i == s->bad_row && j == s->bad_col;
        if (i < 0)
            add_label(out, d, d->header, j);
        else
            text_add(out, bad ? s->bad_text : d->format, s->at[i][j]);
        char *point = i >= 0 && d->decimal_comma ? strchr(out->data + start, '.') : NULL;
        if (point)
            *point = ',';
    }
    text_add(out, "%s%s", d->line_end, d->remarks && uniform() < 0.3 ? "# a remark\n\n" : "");
}

static struct sample random_sample(bool square)
{
    static const char *const damage[] = {"NA",   "",     "#DIV/0!", "?",   "12%%",
                                         "1.5e", "null", "*****",   "oops"};
    struct sample s = {random_between(2, LARGEST), random_between(2, LARGEST), .bad_row = -1, -1,
                       damage[random_between(0, 8)]};
    s.cols = square ? s.rows : s.cols;
    for (int i = 0; i < s.rows; i++)
        for (int j = 0; j < s.cols; j++)
            s.at[i][j] = (2 * random_between(-200, 200) + 1) / 4.0;
    if (uniform() < 0.4) {
        s.bad_row = uniform() < 0.3 ? -2 : random_between(0, s.rows - 1);
        s.bad_col = random_between(0, s.cols - 1);
        s.bad_text = s.bad_row == -2 && !*s.bad_text ? "NA" : s.bad_text; /* or it is a margin */
    }
    return s;
}

static bool is_clean(const struct table *t, const struct sample *s)
{
    bool same = t->rows == s->rows && t->cols == s->cols;
    for (int k = 0; same && k < s->rows * s->cols; k++)
        same = get(table_window(t), k / s->cols, k % s->cols).re == s->at[k / s->cols][k % s->cols];
    return same;
}

static void check_one(const char *path)
{
    struct dialect d = random_dialect();
    struct sample s = random_sample(d.square);
    struct text out = {0};
    struct table table;
    struct error error = {0};
    text_add(&out, "%s%s", d.title ? "Results of run 7" : "", d.line_end);
    for (int i = d.header ? -1 : 0; i < s.rows; i++)
        add_row(&out, &d, &s, i);
    describe_case("%s: %s", d.square ? "square" : "any shape", out.data);
    write_file(path, out.data, out.length);
    read_table(path, &(struct reading){.square = d.square}, &table, &error);
    bool plain = s.bad_row == -1 && d.header != COUNTING && d.labels != COUNTING;
    bool speaks = error.status || table.notes.length || (d.square && table.rows != table.cols);
    CHECK(is_clean(&table, &s) || (speaks && !plain));
    CHECK(speaks == (d.title || d.header || d.labels || d.margin || s.bad_row != -1));
    table_free(&table);
    if (s.bad_row == -1 && (d.header != COUNTING || !d.title || d.delimiter != ' ')) {
        error_clear(&error);
        read_table(
            path,
            &(struct reading){d.square, d.header ? YES : UNSAID, .labels = d.labels ? YES : NO},
            &table, &error);
        CHECK(is_clean(&table, &s));
        table_free(&table);
    }
    text_free(&out);
}

static void never_another_matrix_in_silence(void)
{
    const char *wish = getenv("QEIG_TEST_CASES");
    unsigned before = CU_get_number_of_failures();
    char path[40];
    snprintf(path, sizeof path, "dialect-%d", (int)getpid());
    for (long k = 0;
         k < 100 * (wish ? strtol(wish, NULL, 10) : 50) && CU_get_number_of_failures() < before + 8;
         k++)
        check_one(path);
    remove(path);
}

CU_TestInfo dialect_tests[] = {{"never another matrix in silence", never_another_matrix_in_silence},
                               CU_TEST_INFO_NULL};
