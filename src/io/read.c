#include "io/read.h"

static qeig_status read_text(struct source *source, bool square, struct table *table)
{
    if (source_starts_with(source, "PK\3\4", 4))
        return source_fail(source, 0,
                           "this is a zip archive (.npz, .xlsx); save it as .npy or CSV");
    if (source_starts_with(source, "MATLAB 5.0 MAT", 14) ||
        source_starts_with(source, "MATLAB 7.3 MAT", 14))
        return source_fail(source, 0, "this is a MAT-file; save the matrix with writematrix");
    char *line = source_begin_text(source) ? NULL : source_line(source);
    if (!line)
        return source_fail(source, 0, "the file is empty");
    return is_market_banner(line) ? read_market(source, line, table)
                                  : read_delimited(source, line, square, table);
}

qeig_status read_table(const char *path, const struct reading *reading, struct table *table,
                       struct error *error)
{
    struct source source;
    *table = (struct table){0};
    if (source_open(&source, path, error) == QEIG_OK) {
        if (is_npy(&source))
            read_npy(&source, reading->stack, table);
        else if (reading->stack)
            source_fail(&source, 0, "a stack of matrices must be a .npy file");
        else
            read_text(&source, reading->square, table);
    }
    source_close(&source);
    if (error->status != QEIG_OK)
        table_free(table);
    return error->status;
}
