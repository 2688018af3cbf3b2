/* Words are never data, and numbers are never labels, unless a flag says so or the table does: by
 * an empty corner, by quotes, by a shape that is square only without them, or by their typography.
 */
#include "io/form.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

struct finder {
    const struct grid *g;
    const struct reading *reading;
    struct table_form *form;
    struct table *table;
};

static int64_t rows_in(const struct finder *f)
{
    return f->g->count - f->form->top;
}

static int cols_in(const struct finder *f)
{
    return f->form->width - f->form->left;
}

static int model_of(const struct grid *g)
{
    return (int)least(g->count, LOOKAHEAD) - 1;
}

static bool has_label(const struct row *row)
{
    return row->count > row->lead + 1 &&
           (row->head == CELL_WORD || (row->head_quoted && !row->tail_quoted));
}

/* A lone i takes the kind of the cells above it. */
static bool rows_have_labels(const struct grid *g)
{
    int k = model_of(g);
    while (k > 0 && g->rows[k].head == CELL_UNIT && !g->rows[k - 1].bad)
        k--;
    return has_label(&g->rows[k]);
}

/* ---- Titles and headers of words ---- */

static bool is_wordy(const struct row *row)
{
    return row->words > 0 ||
           (row->head == CELL_WORD && row->tail_style.numbers == 0 && row->faults == 0) ||
           (row->head_quoted && row->tail_quoted && row->head == CELL_WORD);
}

/* A title differs from a row in its length, or has more words than numbers. */
static bool is_title(const struct finder *f, const struct row *row)
{
    int words = row->words + (row->head == CELL_WORD),
        numbers = row->tail_style.numbers + (row->head == CELL_NUMBER);
    if (row->count != f->form->width)
        return words > 0 && (words > f->form->labelled || row->head != CELL_WORD || numbers <= 1);
    return f->g->delimiter == ' ' && row->head == CELL_WORD && row->words > 0 &&
           2 * numbers < cols_in(f);
}

static bool is_header(const struct finder *f, const struct row *row)
{
    const struct table_form *form = f->form;
    bool empty_corner = row->lead == form->left + !form->labelled && row->count == form->width;
    bool no_corner = row->count == form->width - 1 && row->lead == form->left - form->labelled &&
                     (form->labelled || row->head_quoted);
    if (row->head_quoted && row->tail_quoted && !f->g->rows[model_of(f->g)].tail_quoted)
        return row->count == form->width || no_corner;
    if (empty_corner)
        return row->head == CELL_WORD || row->words > 0 || (form->labelled && !row->faults);
    bool dash = row->head == CELL_MISSING && strlen(grid_head(f->g, row)) == 1;
    return is_wordy(row) && row->tail_style.numbers == 0 &&
           (row->faults == 0 || row->words > row->faults) &&
           (row->head == CELL_WORD || row->head == CELL_UNIT || dash) &&
           (row->count == form->width || no_corner);
}

static void take_labels(struct table_form *form)
{
    form->left += !form->labelled;
    form->labelled = form->any_label = true;
}

/* An empty corner shows a column of labels, and so does R's header, which has no corner. */
static void take_header(const struct finder *f, int k)
{
    const struct row *row = &f->g->rows[k];
    struct table_form *form = f->form;
    bool empty_corner = row->count == form->width && row->lead == form->left + !form->labelled;
    bool from_r = row->count == form->width - 1 && row->head_quoted && row->tail_quoted;
    if ((empty_corner || from_r) && f->reading->labels != NO &&
        form->width > form->left + !form->labelled)
        take_labels(form);
    form->header = k;
    form->top = k + 1;
}

static void skip_headings(const struct finder *f)
{
    for (int k = f->form->top; k < model_of(f->g) && f->reading->header != NO; k++) {
        if (is_header(f, &f->g->rows[k]))
            take_header(f, k);
        else if (is_title(f, &f->g->rows[k]))
            f->form->top = k + 1;
        else
            return;
    }
}

/* ---- A size, and triangles ---- */

static bool holds_size(const struct grid *g, const struct row *row, int64_t rows, int64_t cols)
{
    int cells = row->count - row->lead;
    return cells <= 2 && row->head_style.bare + row->tail_style.bare == cells &&
           grid_number(g, row, row->lead).re == (double)rows &&
           grid_number(g, row, row->count - 1).re == (double)cols;
}

static void skip_size(const struct finder *f)
{
    struct table_form *form = f->form;
    const struct row *row = &f->g->rows[form->top];
    if (rows_in(f) < 2 || f->reading->header == NO ||
        !holds_size(f->g, row, rows_in(f) - 1, cols_in(f)))
        return;
    if (f->reading->square && rows_in(f) != cols_in(f) + 1)
        return;
    if (f->reading->square || row->count != form->width || f->reading->header == YES)
        form->size = form->top++;
    else
        table_note(f->table,
                   "line %" PRId64 " could be the size, but was read as a row; --header drops it",
                   row->line);
}

static bool fits_triangle(const struct grid *g, const struct table_form *form)
{
    int64_t n = g->count - form->top;
    for (int64_t i = 0; i < n; i++) {
        const struct row *row = &g->rows[form->top + i];
        int start = form->labelled ? tail_start(row) : row->lead;
        int64_t end = form->shape == LOWER_TRIANGLE   ? i + 1
                      : form->shape == UPPER_TRIANGLE ? n
                                                      : n - i;
        if (row->bad || (!form->labelled && (row->gap || !row->head_style.numbers)) ||
            row->count - form->left != end ||
            start - form->left != (form->shape == UPPER_TRIANGLE ? i : 0))
            return false;
    }
    return n >= 2;
}

/* Its rows differ in length as titles do, so it is looked for from the bottom. */
static bool find_triangle(const struct finder *f)
{
    const struct grid *g = f->g;
    for (int k = 0; k < 6 * model_of(g); k++) {
        struct table_form t = {
            .top = k / 6, -1, -1, .labelled = k % 2, .shape = LOWER_TRIANGLE + k / 2 % 3};
        t.left = g->rows[t.top].lead + t.labelled;
        t.width = t.left + (int)least(g->count - t.top, INT32_MAX / 2);
        const struct row *above = t.top ? &g->rows[t.top - 1] : NULL;
        t.any_label = f->reading->labels == YES ||
                      (t.labelled && above && above->lead == t.left && above->count == t.width);
        if (f->reading->labels == (t.labelled ? NO : YES) ||
            (t.labelled && !t.any_label && !has_label(&g->rows[t.top])) || !fits_triangle(g, &t))
            continue;
        t.size = above && holds_size(g, above, g->count - t.top, g->count - t.top) ? t.top - 1 : -1;
        t.header = above && t.size < 0 && above->count >= t.width - t.labelled &&
                           (is_wordy(above) || t.any_label)
                       ? t.top - 1
                       : -1;
        bool headed = true;
        for (int i = 0; i < t.top; i++)
            headed &= i == t.size || i == t.header || is_wordy(&g->rows[i]);
        if (headed && (t.top == 0 || f->reading->header != NO)) {
            *f->form = t;
            return true;
        }
    }
    return false;
}

/* ---- Numbers as a header or as labels ---- */

/* The first row from cell `from` on, or the first column from row `from` on. */
struct edge {
    const struct finder *f;
    bool along_row;
    int from;
};

static int64_t length_of(struct edge e)
{
    return e.along_row ? e.f->form->width - e.from : e.f->g->count - e.from;
}

static double edge_at(struct edge e, int64_t k)
{
    const struct row *row = &e.f->g->rows[e.along_row ? e.f->form->top : e.from + k];
    int cell = e.along_row ? e.from + (int)k : e.f->form->left - e.f->form->labelled;
    bool there = row->count == e.f->form->width && cell >= row->lead &&
                 (cell == row->lead ? row->head == CELL_NUMBER : !row->bad);
    return there && grid_number(e.f->g, row, cell).im == 0 ? grid_number(e.f->g, row, cell).re
                                                           : NAN;
}

static bool steps_by_one(struct edge e)
{
    for (int64_t k = 1; k < length_of(e); k++)
        if (edge_at(e, k) != edge_at(e, 0) + (double)k)
            return false;
    return length_of(e) >= 1 && edge_at(e, 0) == floor(edge_at(e, 0));
}

static bool rises_by_wholes(struct edge e)
{
    for (int64_t k = 0; k < length_of(e); k++)
        if (edge_at(e, k) != floor(edge_at(e, k)) || (k > 0 && edge_at(e, k) <= edge_at(e, k - 1)))
            return false;
    return true;
}

static bool counts(struct edge e)
{
    return length_of(e) >= 2 && steps_by_one(e) && (edge_at(e, 0) == 0 || edge_at(e, 0) == 1);
}

static bool name_the_same(struct edge a, struct edge b)
{
    for (int64_t k = 0; k < length_of(a) && length_of(a) == length_of(b); k++)
        if (edge_at(a, k) != edge_at(b, k))
            return false;
    return length_of(a) == length_of(b);
}

/* Is the first row in whole numbers, where every tail below it has decimal marks? */
static bool stands_out(const struct finder *f, struct style *below)
{
    const struct row *row = &f->g->rows[f->form->top];
    for (const struct row *r = row + 1; r < f->g->rows + f->g->count; r++)
        style_add(below, &r->tail_style);
    return below->numbers > 0 && below->bare == 0 &&
           row->tail_style.bare == row->tail_style.numbers &&
           (row->head != CELL_NUMBER || row->head_style.bare);
}

/* Above numeric labels, an empty corner may as well be a missing entry. */
static qeig_status find_numeric_corner(const struct finder *f)
{
    struct table_form *form = f->form;
    const struct row *row = &f->g->rows[form->top];
    int margin = form->left - form->labelled;
    struct edge top = {f, true, margin + 1}, side = {f, false, form->top + 1};
    bool empty = row->lead == margin + 1, named = row->lead == margin && row->head == CELL_WORD;
    if (form->labelled || !(empty || named) || rows_in(f) < 2 || isnan(edge_at(top, 0)) ||
        f->reading->labels == NO)
        return QEIG_OK;
    bool same = name_the_same(top, side), told = f->reading->header == YES;
    if (told || (empty && counts(top)) ||
        (same && length_of(top) > 1 && (named ? rises_by_wholes(top) : steps_by_one(top))) ||
        ((empty || same) && stands_out(f, &(struct style){0}))) {
        take_labels(form);
        form->header = form->top++;
        return QEIG_OK;
    }
    return source_fail(
        f->g->source, row->line,
        "field %d is %s: if this line and the first column are labels, say --header --labels",
        margin + 1, empty ? "empty" : "not a number");
}

static bool names_an_index(const struct finder *f)
{
    static const char *const names[] = {"id", "index", "idx", "row",
                                        "no", "no.",   "nr",  "Unnamed: 0"};
    const struct row *header = f->form->header < 0 ? NULL : &f->g->rows[f->form->header];
    for (size_t k = 0;
         header && header->count == f->form->width && k < sizeof names / sizeof *names; k++)
        if (strcasecmp(grid_head(f->g, header), names[k]) == 0)
            return true;
    return false;
}

static void find_numeric_header(const struct finder *f)
{
    struct table_form *form = f->form;
    struct edge top = {f, true, form->left}, side = {f, false, form->top + 1};
    struct style below = {0};
    if (form->header >= 0 || form->size >= 0 || f->reading->header == NO || rows_in(f) < 2)
        return;
    bool square_without = rows_in(f) == cols_in(f) + 1, counting = counts(top);
    bool by_pandas = counting && edge_at(top, 0) == 0 && rows_in(f) > 3 &&
                     rows_in(f) != cols_in(f) && stands_out(f, &below) &&
                     (below.whole_with_mark || below.printed.digits >= 10);
    if (f->reading->header == YES ||
        (f->reading->square
             ? square_without && (counting || (form->labelled && name_the_same(top, side)))
             : by_pandas))
        form->header = form->top++;
    else if (!f->reading->square && cols_in(f) > 1 &&
             (steps_by_one(top) || stands_out(f, &(struct style){0})))
        table_note(f->table,
                   "line %" PRId64 " could be a header, but was read as a row; --header drops it",
                   f->g->rows[form->top].line);
}

static void find_numeric_labels(const struct finder *f)
{
    struct edge side = {f, false, f->form->top};
    if (f->form->labelled || f->reading->labels == NO || cols_in(f) < 2 || rows_in(f) < 2)
        return;
    bool index = names_an_index(f);
    if (f->reading->square ? cols_in(f) == rows_in(f) + 1 && (counts(side) || index)
                           : counts(side) && index)
        take_labels(f->form);
    else if (!f->reading->square && (index || steps_by_one(side)))
        table_note(f->table,
                   "the first column could be labels, but was read as numbers; --labels drops it");
}

/* A first row and column that both count may frame a square matrix, or be part of it. */
static void note_numeric_frame(const struct finder *f)
{
    struct edge top = {f, true, f->form->left + 1}, side = {f, false, f->form->top + 1};
    bool open = f->reading->header == UNSAID && f->reading->labels == UNSAID &&
                f->form->header < 0 && !f->form->labelled;
    if (open && f->reading->square && length_of(top) > 1 && steps_by_one(top) &&
        name_the_same(top, side) && stands_out(f, &(struct style){0}))
        table_note(f->table, "the first row and column could be labels, but were read as numbers; "
                             "--header --labels drops them");
}

qeig_status find_form(const struct grid *grid, const struct reading *reading,
                      struct table_form *form, struct table *table)
{
    struct finder f = {grid, reading, form, table};
    const struct row *model = &grid->rows[model_of(grid)];
    bool labelled = reading->labels == UNSAID ? rows_have_labels(grid) : reading->labels == YES;
    *form = (struct table_form){
        0,        -1, -1, model->lead + labelled, model->count, labelled, reading->labels == YES,
        RECTANGLE};
    if (find_triangle(&f))
        return reading->square
                   ? QEIG_OK
                   : source_fail(grid->source, grid->rows[form->top].line,
                                 "the table is a triangle, which could be half of a Hermitian "
                                 "matrix or all of a triangular one; fill it in");
    skip_headings(&f);
    skip_size(&f);
    skip_headings(&f);
    if (form->header < 0 && reading->header != NO && find_numeric_corner(&f))
        return grid->source->error->status;
    find_numeric_header(&f);
    find_numeric_labels(&f);
    note_numeric_frame(&f);
    return QEIG_OK;
}
