#include "io/text_column.h"

#include <string.h>

#include "io/cells.h"

static enum cell kind_of(const struct fields *fields, int k)
{
    struct numeral numeral;
    return read_cell(fields->at[k].text, &numeral);
}

static int count_kind(const struct fields *fields, int first, enum cell kind)
{
    int count = 0;
    for (int k = first; k < fields->count; k++)
        count += kind_of(fields, k) == kind;
    return count;
}

static struct text_column in_row(const struct fields *fields)
{
    struct text_column column = {.width = (int)fields->count};
    while (column.front < column.width && kind_of(fields, column.front) == CELL_EMPTY)
        column.front++;
    if (count_kind(fields, column.front + 1, CELL_WORD) != 1 || !count_kind(fields, 0, CELL_NUMBER))
        return (struct text_column){0};
    for (column.place = column.front + 1; kind_of(fields, column.place) != CELL_WORD;)
        column.place++;
    column.dropped = kind_of(fields, column.front) != CELL_NUMBER;
    return column;
}

/* A first column that counts the rows may be labels itself. */
static bool follows(const struct fields *fields, int k, double *next)
{
    struct numeral numeral;
    bool counting = read_cell(fields->at[k].text, &numeral) == CELL_NUMBER && !numeral.mark &&
                    (isnan(*next) || numeral.value.re == *next - 1);
    *next = counting ? numeral.value.re : NAN;
    return counting;
}

struct text_column text_column_find(char *const *lines, int count, char delimiter)
{
    struct fields fields = {0};
    struct text_column column = {0};
    int rows = 0;
    double next = NAN;
    bool counting = true;
    for (int k = count - 1; k >= 0 && fields_split(&fields, lines[k], delimiter); k--, rows++) {
        struct text_column own = in_row(&fields);
        column = rows == 0 ? own : column;
        if (!own.place || own.place != column.place || own.width != column.width)
            break;
        counting &= follows(&fields, own.front, &next);
    }
    bool below_numbers = rows < count && fields.count == column.width && column.place &&
                         kind_of(&fields, column.place) == CELL_NUMBER;
    fields_free(&fields);
    column.dropped |= counting;
    return rows >= 2 && !below_numbers ? column : (struct text_column){0};
}

void text_column_remove(struct text_column column, struct fields *fields)
{
    if (!column.place || fields->count != column.width ||
        kind_of(fields, column.place) == CELL_NUMBER)
        return;
    struct field *at = fields->at, text = at[column.place];
    if (column.dropped) {
        memmove(at + column.place, at + column.place + 1,
                (size_t)(--fields->count - column.place) * sizeof *at);
        return;
    }
    memmove(at + column.front + 1, at + column.front,
            (size_t)(column.place - column.front) * sizeof *at);
    at[column.front] = text;
}
