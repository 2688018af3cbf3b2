/* Octave's text format: each variable has comments that give its name, type and size. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "io/catalogue.h"
#include "io/formats.h"
#include "io/numerals.h"

struct variable {
    struct source *source;
    struct table *table;
    char type[48];
    int64_t rows, cols, entries, dimensions;
    char *rest; /* of the current line */
};

/* What follows "# key:", or NULL. */
static const char *value_after(const char *line, const char *key)
{
    if (*line != '#' && *line != '%')
        return NULL;
    line += 1 + strspn(line + 1, " ");
    size_t length = strlen(key);
    return strncmp(line, key, length) == 0 && line[length] == ':'
               ? line + length + 1 + strspn(line + length + 1, " ")
               : NULL;
}

bool is_octave_name(const struct source *source, const char *line)
{
    const char *name = value_after(line, "name");
    return name && *name &&
           (source_comes_next(source, "# type: ") || source_comes_next(source, "% type: "));
}

static struct number next_number(struct variable *v)
{
    struct numeral numeral = {0};
    if (v->rest && !v->rest[strspn(v->rest, " \t")])
        v->rest = source_line(v->source);
    char *word = v->rest ? strtok_r(v->rest, " \t", &v->rest) : NULL;
    if (!word)
        source_fail(v->source, v->source->line, "the file ends before the variable's entries do");
    else if (!read_complex(word, &numeral) || numeral.mark == ',')
        source_fail(v->source, v->source->line, "'%.40s' is not a number", word);
    note_numeral(v->table, &numeral, v->source->line);
    source_credit(v->source, 1);
    return numeral.value;
}

/* From 1 to `limit`, or an error. */
static int next_index(struct variable *v, int64_t limit)
{
    double index = next_number(v).re;
    if (index >= 1 && index <= (double)limit && index == floor(index))
        return (int)index - 1;
    source_fail(v->source, v->source->line, "%g is not from 1 to %" PRId64, index, limit);
    return 0;
}

static void read_keys(struct variable *v)
{
    static const char *const keys[] = {"rows", "columns", "nnz", "ndims"};
    int64_t *sizes[] = {&v->rows, &v->cols, &v->entries, &v->dimensions};
    while ((v->rest = source_line(v->source)) && strchr("#%", *v->rest) &&
           !is_octave_name(v->source, v->rest)) {
        if (value_after(v->rest, "type"))
            snprintf(v->type, sizeof v->type, "%s", value_after(v->rest, "type"));
        for (int k = 0; k < 4; k++)
            if (value_after(v->rest, keys[k]) &&
                (!parse_integer(value_after(v->rest, keys[k]), sizes[k]) || *sizes[k] < 0))
                source_fail(v->source, v->source->line, "the size is not a whole number");
    }
    if (v->dimensions == 2) {
        v->rows = next_index(v, INT32_MAX) + 1;
        v->cols = next_index(v, INT32_MAX) + 1;
    }
}

/* Row by row, unless the size came as `ndims`. */
static void read_entries(struct variable *v)
{
    struct window w = table_window(v->table);
    bool sparse = strstr(v->type, "sparse"), diagonal = strstr(v->type, "diagonal");
    int64_t count = sparse ? v->entries : diagonal ? least(v->rows, v->cols) : v->rows * v->cols;
    for (int64_t k = 0; k < count && !v->source->error->status; k++) {
        int i = sparse ? next_index(v, v->rows)
                       : (int)(diagonal        ? k
                               : v->dimensions ? k % v->rows
                                               : k / v->cols);
        int j = sparse ? next_index(v, v->cols)
                       : (int)(diagonal        ? k
                               : v->dimensions ? k / v->rows
                                               : k % v->cols);
        struct number z = next_number(v);
        if (z.im != 0 && !is_complex(v->table->type))
            source_fail(v->source, v->source->line, "a real matrix has a complex entry");
        if (!v->source->error->status)
            put(w, i, j, z);
    }
}

/* Returns the line after the variable. */
static char *read_variable(struct source *source, struct table *table)
{
    struct variable v = {source, table, .rows = 1, 1};
    read_keys(&v);
    qeig_type type = strstr(v.type, "complex") ? QEIG_COMPLEX_DOUBLE : QEIG_DOUBLE;
    if (!(strstr(v.type, "matrix") || strstr(v.type, "scalar")) || strstr(v.type, "permutation") ||
        strstr(v.type, "struct") || (v.dimensions && v.dimensions != 2))
        source_fail(source, source->line,
                    "Octave's type '%s' is not a matrix that qeig reads; save full(double(A))",
                    v.type);
    if (source->error->status ||
        table_require_room(type, (double)v.rows, (double)v.cols, source->error) ||
        table_allocate(table, type, v.rows, v.cols, source->error))
        return NULL;
    read_entries(&v);
    char *next = v.rest && *v.rest ? v.rest : source_line(source);
    if (next && !strchr("#%", *next))
        source_fail(source, source->line, "there are more entries than the variable's size allows");
    return next;
}

qeig_status read_octave(struct source *source, char *line, const struct reading *reading,
                        struct table *table)
{
    struct catalogue catalogue = {.wanted = reading->array};
    while (line) {
        bool wanted =
            is_octave_name(source, line) && catalogue_wants(&catalogue, value_after(line, "name"));
        line = wanted ? read_variable(source, table) : source_line(source);
    }
    return catalogue_close(&catalogue, source);
}
