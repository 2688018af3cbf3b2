/* Tables of numbers as NumPy, MATLAB, R and spreadsheets write them: from a grid and its form. */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "io/form.h"

static qeig_status refuse_cell(const struct grid *g, const struct row *row, int cell,
                               const char *text)
{
    struct numeral numeral;
    enum cell kind = read_cell(text, &numeral);
    const char *cure =
        row == g->rows && kind != CELL_EMPTY      ? "; if this line is a header, say --header"
        : cell == row->lead && kind != CELL_EMPTY ? "; if this column holds labels, say --labels"
                                                  : "";
    if (kind == CELL_EMPTY)
        return source_fail(g->source, row->line, "field %d is empty", cell + 1);
    return source_fail(g->source, row->line, "field %d, '%.40s', is %s%s", cell + 1, text,
                       kind == CELL_MISSING ? "a missing or failed value" : "not a number", cure);
}

static qeig_status check_label(const struct grid *g, const struct table_form *form,
                               const struct row *row)
{
    const struct row *model = &g->rows[least(g->count, LOOKAHEAD) - 1];
    if (form->any_label || row->head == CELL_WORD || row->head == CELL_UNIT ||
        (row->head_quoted && !row->tail_quoted))
        return QEIG_OK;
    if (row->head != CELL_NUMBER)
        return refuse_cell(g, row, row->lead, grid_head(g, row));
    return source_fail(g->source, model->line,
                       "field %d is not a number, though it is one on line %" PRId64
                       "; if this column holds labels, say --labels",
                       row->lead + 1, row->line);
}

static qeig_status check_row(const struct grid *g, const struct table_form *form,
                             const struct row *row)
{
    const struct row *model = &g->rows[least(g->count, LOOKAHEAD) - 1];
    bool head_is_label = form->labelled && row->lead == form->left - 1;
    if (head_is_label && check_label(g, form, row))
        return g->source->error->status;
    if (form->shape != RECTANGLE)
        return QEIG_OK;
    if (row->count != form->width)
        return source_fail(g->source, row->line,
                           "this line has %d field(s), but line %" PRId64 " has %d", row->count,
                           model->line, form->width);
    if (row->lead < form->left && !head_is_label)
        return refuse_cell(g, model, row->lead, "");
    if (row->lead > form->left || row->gap)
        return refuse_cell(g, row, row->lead > form->left ? form->left : row->lead + 1, "");
    if (!head_is_label && !row->head_style.numbers)
        return refuse_cell(g, row, row->lead, grid_head(g, row));
    return row->bad ? refuse_cell(g, row, row->bad, g->texts.data + row->bad_text) : QEIG_OK;
}

/* Checks every row, and finds how its numbers were written. */
static qeig_status survey_rows(const struct grid *g, const struct table_form *form,
                               struct table *table, struct style *all)
{
    int64_t point_line = 0, comma_line = 0;
    for (const struct row *row = g->rows + form->top; row < g->rows + g->count; row++) {
        if (check_row(g, form, row))
            return g->source->error->status;
        style_add(all, &row->tail_style);
        if (row->lead >= form->left)
            style_add(all, &row->head_style);
        point_line = point_line || !all->point ? point_line : row->line;
        comma_line = comma_line || !all->comma ? comma_line : row->line;
        table->odd_line = table->odd_line || !all->not_finite ? table->odd_line : row->line;
    }
    if (comma_line && point_line)
        return source_fail(g->source, comma_line,
                           "a number has a comma, but line %" PRId64
                           " has a decimal point; use one "
                           "decimal mark and no thousands separators",
                           point_line);
    if (comma_line && !all->plain_comma && g->delimiter != ';')
        return source_fail(g->source, comma_line,
                           "a comma before three digits may be a decimal mark or a thousands "
                           "separator; use decimal points, or semicolons between the fields");
    return form->width > form->left ? QEIG_OK
                                    : source_fail(g->source, 0, "the file holds no numbers");
}

static void fill_table(const struct grid *g, const struct table_form *form, struct table *table)
{
    struct window w = table_window(table);
    for (int i = 0; i < w.shape.rows; i++) {
        const struct row *row = &g->rows[form->top + i];
        bool upper = form->shape == UPPER_TRIANGLE || form->shape == FLUSH_UPPER_TRIANGLE;
        int shift = form->left - (form->shape == FLUSH_UPPER_TRIANGLE ? i : 0);
        for (int j = upper ? i : 0; j + shift < row->count; j++) {
            if (form->shape != RECTANGLE)
                put(w, j, i, conjugate(grid_number(g, row, j + shift)));
            put(w, i, j, grid_number(g, row, j + shift));
        }
        if (form->labelled)
            labels_add(&table->row_labels, row->lead < form->left ? grid_head(g, row) : "");
    }
}

static void keep_column_labels(struct grid *g, const struct table_form *form, struct table *table)
{
    if (form->header < 0 || !fields_split(&g->fields, g->top[form->header], g->delimiter))
        return;
    text_column_remove(g->text_column, &g->fields);
    for (int64_t k = g->fields.count - table->cols; k >= 0 && k < g->fields.count; k++)
        labels_add(&table->column_labels, g->fields.at[k].text);
}

/* pandas writes NaN as an empty cell, so a margin may be a variable that has no numbers. */
static void note_margins(const struct grid *g, const struct table_form *form, struct table *table)
{
    if (table->empty_line)
        table_note(table, "line %" PRId64 " has only empty cells, and was dropped",
                   table->empty_line);
    if (form->left > form->labelled)
        table_note(table, "the first %d column(s) are empty, and were dropped",
                   form->left - form->labelled);
    if (g->text_column.place)
        table_note(table, "column %d holds words, and was %s", g->text_column.place + 1,
                   g->text_column.dropped ? "dropped" : "taken for labels");
}

static bool is_named_total(const struct grid *g, const struct row *row)
{
    static const char *const names[] = {"total", "totals", "grand total", "sum",
                                        "sums",  "summe",  "gesamt",      "all"};
    const char *head = grid_head(g, row);
    size_t length = strcspn(head, ":");
    for (size_t k = 0; k < sizeof names / sizeof *names; k++)
        if (length == strlen(names[k]) && strncasecmp(head, names[k], length) == 0)
            return true;
    return false;
}

static bool ends_in_sums(struct window w)
{
    bool sums = w.shape.rows > 2;
    for (int j = 0; sums && j < w.shape.cols; j++) {
        double sum = 0, size = 0;
        for (int i = 0; i + 1 < w.shape.rows; i++) {
            sum += get(w, i, j).re;
            size += fabs(get(w, i, j).re);
        }
        sums = size > 0 && fabs(sum - get(w, w.shape.rows - 1, j).re) <= 1e-3 * size;
    }
    return sums;
}

/* These spoil a table far from where they stand, so the first complaint misleads. */
static void name_deeper_cause(const struct grid *g)
{
    bool totals =
        g->count > 1 && is_named_total(g, &g->rows[g->count - 1]) && !g->rows[g->count - 2].bad;
    qeig_status status = g->source->error->status;
    if (status == QEIG_ERROR_MEMORY || !(g->open_quote || (totals && status != QEIG_OK)))
        return;
    error_clear(g->source->error);
    if (g->open_quote)
        source_fail(g->source, g->open_quote,
                    "a quoted cell has a line break in it, or lacks its closing quote; put the "
                    "cell on one line");
    else
        source_fail(g->source, g->rows[g->count - 1].line,
                    "this line seems to hold totals; remove it");
}

static void note_what_was_dropped(const struct grid *g, const struct table_form *form,
                                  struct table *table)
{
    for (int k = 0; k < form->top; k++)
        table_note(table, "line %" PRId64 ", '%.40s', was taken for %s", g->rows[k].line, g->top[k],
                   k == form->header ? "a header (--no-header keeps it)"
                   : k == form->size ? "the size"
                                     : "a title");
    note_margins(g, form, table);
    if (table->ends_in_totals)
        table_note(table, "the last line could hold totals, but was read as a row");
    bool moved = g->text_column.place && !g->text_column.dropped;
    if (form->labelled && !moved && text_get(&table->row_labels.all))
        table_note(table,
                   "the first column, from '%.40s' on, was taken for labels (--no-labels keeps it)",
                   table->row_labels.all.data);
    if (form->shape != RECTANGLE)
        table_note(table, "the table is the %s triangle alone, and was mirrored",
                   form->shape == LOWER_TRIANGLE ? "lower" : "upper");
    const struct row *first = &g->rows[form->top];
    if (table->cols == 3 && table->rows > 1 && table->rows != 3 && first->tail_style.bare == 2 &&
        grid_number(g, first, form->width - 1).re == (double)(table->rows - 1) &&
        first->head_style.bare)
        table_note(table, "this looks like Matrix Market's entries without their banner, but was "
                          "read as a table");
}

qeig_status read_delimited(struct source *source, char *line, const struct reading *reading,
                           struct table *table)
{
    struct grid grid = {.source = source, .keeps_columns = reading->labels == NO};
    struct table_form form;
    struct style style = {0};
    if (!grid_read(&grid, line, reading->square, table) &&
        !find_form(&grid, reading, &form, table) && !survey_rows(&grid, &form, table, &style) &&
        !table_allocate(table, style.imaginary ? QEIG_COMPLEX_DOUBLE : QEIG_DOUBLE,
                        grid.count - form.top, form.width - form.left, source->error)) {
        table->printed = style.printed;
        fill_table(&grid, &form, table);
        table->ends_in_totals = is_named_total(&grid, &grid.rows[grid.count - 1]) ||
                                (table->rows != table->cols && ends_in_sums(table_window(table)));
        keep_column_labels(&grid, &form, table);
        note_what_was_dropped(&grid, &form, table);
    }
    name_deeper_cause(&grid);
    grid_free(&grid);
    return source->error->status;
}
