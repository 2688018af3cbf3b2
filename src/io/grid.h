/* The lines of a delimited file, cut into cells, before anything is decided about them. */
#ifndef QEIG_IO_GRID_H
#define QEIG_IO_GRID_H

#include "io/cells.h"
#include "io/fields.h"
#include "io/source.h"
#include "io/text_column.h"

/* Titles and headers lie within this many lines of the top. */
enum { LOOKAHEAD = 24 };

/* How some numbers were written. */
struct style {
    struct print_precision printed;
    int numbers, bare;              /* the second have no decimal mark or exponent */
    bool whole_with_mark;           /* as 2.0, which shows that the writer always puts one */
    bool point, comma, plain_comma; /* the last cannot be a thousands separator */
    bool imaginary, not_finite;
};

/* Empty cells, the head, which may be a label, more empty cells, and the tail. */
struct row {
    int64_t line, first; /* `first` is the head's place in the grid's numbers */
    int lead, gap, count;
    enum cell head;
    size_t head_text; /* a place in the grid's texts */
    bool head_quoted, tail_quoted;
    struct style head_style, tail_style;
    int words, faults; /* in the tail; faults are empty, missing or failed */
    int bad;           /* the tail's first cell that is not a number, or 0 */
    size_t bad_text;
};

struct grid {
    struct source *source;
    char delimiter;
    bool keeps_columns; /* whatever they hold */
    struct text_column text_column;
    int64_t open_quote;   /* the first line that ends inside quotes, or 0 */
    char *top[LOOKAHEAD]; /* the first rows' lines */
    struct row *rows;
    struct number *numbers;
    int64_t count, row_capacity, number_count, number_capacity;
    struct text texts;
    struct fields fields;
};

/* From `line` on. A square table ends soon after it has as many rows as cells in a row. */
qeig_status grid_read(struct grid *grid, char *line, bool square, struct table *table);
void grid_free(struct grid *grid);

void style_add(struct style *all, const struct style *more);

/* The first line from this one on that has cells, or a format's marker. */
char *skip_filler(struct source *source, char *line, struct table *table);

static inline int tail_start(const struct row *row)
{
    return row->lead + 1 + row->gap;
}

static inline struct number grid_number(const struct grid *grid, const struct row *row, int cell)
{
    return grid->numbers[row->first + cell - row->lead];
}

static inline const char *grid_head(const struct grid *grid, const struct row *row)
{
    return grid->texts.data + row->head_text;
}

#endif
