#include "io/sparse.h"

static bool is_index(double x, int64_t limit)
{
    return x >= 0 && x < (double)limit && x == floor(x);
}

static bool add_entry(struct table *table, double row, double col, struct number value)
{
    struct window w = table_window(table);
    if (!is_index(row, table->rows) || !is_index(col, table->cols))
        return false;
    put(w, (int)row, (int)col, plus(get(w, (int)row, (int)col), value));
    return true;
}

static bool scatter_compressed(const struct sparse *s, struct table *table)
{
    bool by_rows = s->cols.data != NULL;
    struct window others = by_rows ? s->cols : s->rows;
    int64_t stored = least(others.shape.rows, s->values.shape.rows);
    if (s->starts.shape.rows != (by_rows ? table->rows : table->cols) + 1 ||
        get(s->starts, 0, 0).re != 0)
        return false;
    for (int line = 0, k = 0; line + 1 < s->starts.shape.rows; line++) {
        double end = get(s->starts, line + 1, 0).re;
        if (!is_index(end, stored + 1) || end < k)
            return false;
        for (; k < end; k++) {
            double other = get(others, k, 0).re;
            if (!add_entry(table, by_rows ? line : other, by_rows ? other : line,
                           get(s->values, k, 0)))
                return false;
        }
    }
    return true;
}

static bool scatter_coordinates(const struct sparse *s, struct table *table)
{
    bool sound =
        s->rows.shape.rows == s->values.shape.rows && s->cols.shape.rows == s->values.shape.rows;
    for (int k = 0; sound && k < s->values.shape.rows; k++)
        sound =
            add_entry(table, get(s->rows, k, 0).re, get(s->cols, k, 0).re, get(s->values, k, 0));
    return sound;
}

qeig_status scatter_entries(struct source *source, const struct sparse *s, struct table *table)
{
    bool sound = s->starts.data ? scatter_compressed(s, table) : scatter_coordinates(s, table);
    return sound ? QEIG_OK : source_fail(source, 0, "the sparse matrix's indices are damaged");
}
