#include "io/grid.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/quota.h"
#include "io/formats.h"

static bool split(struct grid *g, const char *line, char delimiter)
{
    if (!fields_split(&g->fields, line, delimiter))
        error_set(g->source->error, QEIG_ERROR_MEMORY, "out of memory for a line of text");
    return g->fields.count > 0;
}

static int count_empty(const struct fields *fields, int first)
{
    int end = first;
    while (end < fields->count && !*fields->at[end].text)
        end++;
    return end - first;
}

static int count_numeric(const struct fields *fields, int first)
{
    struct numeral numeral;
    int count = 0;
    for (int k = first; k < fields->count; k++)
        count += read_complex(fields->at[k].text, &numeral);
    return count;
}

/* The first delimiter that makes a row of numbers, or else the one that comes nearest; or 0 for a
 * line of one cell. */
static char delimiter_of(struct grid *g, const char *line)
{
    char best = 0;
    int most_numbers = 0;
    for (const char *delimiter = ";\t,| "; *delimiter; delimiter++) {
        if (!split(g, line, *delimiter) || g->fields.count < 2)
            continue;
        int tail = count_empty(&g->fields, 0) + 1, numbers = count_numeric(&g->fields, 0);
        tail += count_empty(&g->fields, tail);
        bool cuts_through =
            best && best != ',' && numbers < g->fields.count - count_empty(&g->fields, 0);
        if (numbers > 0 && !cuts_through &&
            count_numeric(&g->fields, tail) == g->fields.count - tail)
            return *delimiter;
        if (numbers > most_numbers && !cuts_through) {
            most_numbers = numbers;
            best = *delimiter;
        }
    }
    return best;
}

/* From the line that lies deepest inside the table. A triangle may end with a single cell. */
static char find_delimiter(struct grid *g, int lines)
{
    char last = delimiter_of(g, g->top[lines - 1]),
         before = (char)(lines > 1 ? delimiter_of(g, g->top[lines - 2]) : 0);
    bool by_comma =
        last == ',' && lines > 1 && before && before != ',' && !strchr(g->top[lines - 1], ' ');
    if (last &&
        !(by_comma && split(g, g->top[lines - 2], before) && count_numeric(&g->fields, 0) == 2))
        return last;
    for (const char *c = ";,|"; !before && *c; c++)
        if (strchr(g->top[lines - 1], *c))
            return *c;
    return (char)(before ? before : ' ');
}

static void *with_room(struct grid *g, void *array, int64_t *capacity, int64_t needed, size_t size)
{
    if (needed <= *capacity ||
        require_memory(2 * (double)needed * (double)size, "reading the table", g->source->error))
        return array;
    void *grown = realloc(array, 2 * (size_t)needed * size);
    if (!grown) {
        error_set(g->source->error, QEIG_ERROR_MEMORY, "out of memory for the table");
        return array;
    }
    *capacity = 2 * needed;
    return grown;
}

void style_add(struct style *all, const struct style *more)
{
    refine_precision(&all->printed, more->printed);
    all->numbers = (int)least((int64_t)all->numbers + more->numbers, INT32_MAX);
    all->bare = (int)least((int64_t)all->bare + more->bare, INT32_MAX);
    all->whole_with_mark |= more->whole_with_mark;
    all->point |= more->point;
    all->comma |= more->comma;
    all->plain_comma |= more->plain_comma;
    all->imaginary |= more->imaginary;
    all->not_finite |= more->not_finite;
}

static void add_numeral(struct style *style, const struct numeral *n)
{
    bool whole = n->value.re == floor(n->value.re);
    style_add(style, &(struct style){n->printed, 1,
                                     whole && !n->mark && !n->printed.fractional && !n->imaginary,
                                     whole && n->mark, n->mark == '.', n->mark == ',',
                                     n->mark == ',' && !n->could_be_grouped, n->imaginary,
                                     !isfinite(n->value.re) || !isfinite(n->value.im)});
}

static size_t keep_text(struct grid *g, const char *text)
{
    size_t place = g->texts.length;
    text_add(&g->texts, "%s%c", text, 0);
    return place;
}

/* i beside j is a header, and not two imaginary numbers. */
static bool follows_other_unit(const struct fields *fields, int k)
{
    const char *before = fields->at[k - 1].text, *text = fields->at[k].text;
    return *before && !before[1] && strchr("iI", *before) && strchr("jJ", *text);
}

static void read_tail(struct grid *g, struct row *row)
{
    for (int k = tail_start(row); k < row->count; k++) {
        struct numeral numeral;
        enum cell cell = read_cell(g->fields.at[k].text, &numeral);
        if (cell == CELL_UNIT && follows_other_unit(&g->fields, k))
            cell = CELL_WORD;
        g->numbers[row->first + k - row->lead] = numeral.value;
        row->tail_quoted &= g->fields.at[k].quoted;
        if (cell == CELL_NUMBER || cell == CELL_UNIT) {
            add_numeral(&row->tail_style, &numeral);
            row->tail_style.numbers -= cell == CELL_UNIT;
            continue;
        }
        *(cell == CELL_WORD ? &row->words : &row->faults) += 1;
        row->bad_text = row->bad ? row->bad_text : keep_text(g, g->fields.at[k].text);
        row->bad = row->bad ? row->bad : k;
    }
}

static qeig_status add_row(struct grid *g, const char *line, int64_t number)
{
    if (!split(g, line, g->delimiter))
        return g->source->error->status;
    const char *last = g->fields.at[g->fields.count - 1].text;
    if (!g->open_quote && *last == '"' && !strchr(last + 1, '"'))
        g->open_quote = number;
    text_column_remove(g->text_column, &g->fields);
    struct row row = {number, g->number_count, count_empty(&g->fields, 0),
                      .count = (int)g->fields.count};
    row.gap = count_empty(&g->fields, row.lead + 1);
    g->number_count += row.count - row.lead;
    g->rows = with_room(g, g->rows, &g->row_capacity, g->count + 1, sizeof *g->rows);
    g->numbers = with_room(g, g->numbers, &g->number_capacity, g->number_count, sizeof *g->numbers);
    if (g->source->error->status)
        return g->source->error->status;
    memset(g->numbers + row.first, 0, (size_t)(row.count - row.lead) * sizeof *g->numbers);
    struct numeral numeral;
    row.head = read_cell(g->fields.at[row.lead].text, &numeral);
    row.head_text = keep_text(g, g->fields.at[row.lead].text);
    row.head_quoted = g->fields.at[row.lead].quoted;
    row.tail_quoted = g->fields.at[row.count - 1].quoted;
    if (row.head == CELL_NUMBER || row.head == CELL_UNIT) {
        g->numbers[row.first] = numeral.value;
        add_numeral(&row.head_style, &numeral);
    }
    read_tail(g, &row);
    g->rows[g->count++] = row;
    source_credit(g->source, row.head_style.numbers + row.tail_style.numbers);
    return g->texts.failed
               ? error_set(g->source->error, QEIG_ERROR_MEMORY, "out of memory for the labels")
               : QEIG_OK;
}

static bool is_comment(const char *line)
{
    line += strspn(line, " \t");
    /* A spreadsheet's error value, or a cell too narrow for its number, only starts like one. */
    size_t length = strcspn(line, ",;|\t ");
    bool error_value =
        length > 1 && (strchr("!?", line[length - 1]) || strncmp(line, "#N/A", 4) == 0);
    bool too_narrow = strspn(line, "#") == length && line[length] && line[length] != ' ';
    return (*line == '#' && !error_value && !too_narrow) || *line == '%' ||
           strncmp(line, "//", 2) == 0;
}

/* As with the label #1. */
static bool could_be_row(const char *comment)
{
    struct grid g = {.source = &(struct source){.error = &(struct error){0}}};
    char delimiter = delimiter_of(&g, comment);
    bool could = delimiter && split(&g, comment, delimiter) &&
                 count_numeric(&g.fields, 1) == g.fields.count - 1;
    fields_free(&g.fields);
    return could;
}

char *skip_filler(struct source *source, char *line, struct table *table)
{
    for (; line && !is_market_banner(line) && !is_octave_name(source, line);
         line = source_line(source)) {
        if (!is_comment(line) && line[strspn(line, ",;|\t \"")] && strncmp(line, "```", 3) != 0)
            break;
        if (!is_comment(line) && strpbrk(line, ",;|") && *line != '`' && !table->empty_line)
            table->empty_line = source->line;
        if (is_comment(line) && !table->notes.length && could_be_row(line))
            table_note(table, "line %" PRId64 ", '%.40s', was taken for a comment", source->line,
                       line);
    }
    return line;
}

static char *content_line(struct grid *g, char *line, struct table *table)
{
    line = skip_filler(g->source, line, table);
    if (line && (is_market_banner(line) || is_octave_name(g->source, line)))
        source_fail(g->source, g->source->line, "%s marker comes after other lines; remove those",
                    is_market_banner(line) ? "Matrix Market's" : "Octave's");
    return g->source->error->status ? NULL : line;
}

/* There is no need to read on where a row has already spoilt the table. */
static bool is_hopeless(const struct grid *g, bool square, int *widest)
{
    const struct row *last = &g->rows[g->count - 1];
    *widest = (int)most(*widest, last->count);
    return last->bad || (last->count == 1 && !last->head_style.numbers && *widest == 1) ||
           (square && g->count > 2 * (int64_t)*widest + 100000);
}

qeig_status grid_read(struct grid *g, char *line, bool square, struct table *table)
{
    struct error *error = g->source->error;
    int64_t numbers[LOOKAHEAD];
    int lines = 0, widest = 0;
    for (line = content_line(g, line, table); line && lines < LOOKAHEAD;
         line = content_line(g, source_line(g->source), table)) {
        numbers[lines] = g->source->line;
        g->top[lines] = strdup(line);
        if (!g->top[lines++])
            return error_set(error, QEIG_ERROR_MEMORY, "out of memory for a line of text");
    }
    if (lines > 0)
        g->delimiter = find_delimiter(g, lines);
    if (!g->keeps_columns)
        g->text_column = text_column_find(g->top, lines, g->delimiter);
    for (int k = 0; k < lines && !error->status; k++) {
        add_row(g, g->top[k], numbers[k]);
        if (g->count <= k)
            source_fail(g->source, numbers[k], "this line holds no cells");
    }
    while (line && !error->status && !add_row(g, line, g->source->line) &&
           !is_hopeless(g, square, &widest))
        line = content_line(g, source_line(g->source), table);
    if (line && g->count > 2 * (int64_t)widest + 100000 && square)
        source_fail(g->source, g->source->line,
                    "the table has far more rows than columns; qeig svd takes any shape");
    return g->count ? error->status : source_fail(g->source, 0, "the file holds no numbers");
}

void grid_free(struct grid *g)
{
    for (int k = 0; k < LOOKAHEAD; k++)
        free(g->top[k]);
    free(g->rows);
    free(g->numbers);
    text_free(&g->texts);
    fields_free(&g->fields);
}
