/* NumPy's archives of arrays, and SciPy's sparse matrices in them, on libzip. */
#include "config.h"

#include "io/formats.h"

#ifdef QEIG_NPZ
#include <stdio.h>
#include <string.h>
#include <zip.h>

#include "io/catalogue.h"
#include "io/sparse.h"

struct archive {
    zip_t *zip;
    struct source *outer;
};

static int64_t pull_member(void *member, void *bytes, size_t count)
{
    return zip_fread(member, bytes, count);
}

static bool has_member(const struct archive *a, const char *name)
{
    return zip_name_locate(a->zip, name, 0) >= 0;
}

static qeig_status read_member(const struct archive *a, const char *member, enum array_kind kind,
                               struct table *table)
{
    char name[600];
    snprintf(name, sizeof name, "%.500s:%.*s", a->outer->name,
             (int)least((int64_t)strlen(member) - 4, 60), member);
    struct source source = {name, a->outer->error, .pull = pull_member,
                            zip_fopen(a->zip, member, 0)};
    if (!source.stream)
        return source_fail(&source, 0, "%s", zip_strerror(a->zip));
    if (source_begin(&source) == QEIG_OK && !is_npy(&source))
        source_fail(&source, 0, "this is not a .npy array");
    if (source.error->status == QEIG_OK)
        read_npy(&source, kind, table);
    source_close(&source);
    zip_fclose(source.stream);
    return source.error->status;
}

/* Its three letters end the member, as bytes or as wide characters. */
static void read_layout(const struct archive *a, char layout[4])
{
    char bytes[512];
    zip_file_t *member = zip_fopen(a->zip, "format.npy", 0);
    int64_t count = member ? zip_fread(member, bytes, sizeof bytes) : 0;
    for (int k = 2; count > 0 && k >= 0; count--)
        if (bytes[count - 1])
            layout[k--] = bytes[count - 1];
    if (member)
        zip_fclose(member);
}

/* Row k of the values is the diagonal offsets[k], by column. */
static void scatter_diagonals(struct source *source, struct window values, struct window offsets,
                              struct table *table)
{
    struct window w = table_window(table);
    if (offsets.shape.rows != values.shape.rows)
        source_fail(source, 0, "the sparse matrix's offsets are damaged");
    for (int k = 0; k < values.shape.rows && !source->error->status; k++) {
        for (int j = 0; j < values.shape.cols && j < w.shape.cols; j++) {
            double i = j - get(offsets, k, 0).re;
            if (i >= 0 && i < w.shape.rows)
                put(w, (int)i, j, plus(get(w, (int)i, j), get(values, k, j)));
        }
    }
}

static qeig_status allocate_shape(struct source *source, const struct table *shape, qeig_type type,
                                  struct table *table)
{
    bool sized = shape->rows == 2 && shape->cols == 1;
    double rows = sized ? get(table_window(shape), 0, 0).re : -1,
           cols = sized ? get(table_window(shape), 1, 0).re : -1;
    if (!(rows >= 0 && cols >= 0))
        return source_fail(source, 0, "the sparse array is not a matrix");
    if (table_require_room(type, rows, cols, source->error))
        return source->error->status;
    return table_allocate(table, type, (int64_t)rows, (int64_t)cols, source->error);
}

static qeig_status read_sparse(const struct archive *a, struct table *table)
{
    static const char *const layouts[][3] = {{"csr", "indices.npy", "indptr.npy"},
                                             {"csc", "indices.npy", "indptr.npy"},
                                             {"coo", "row.npy", "col.npy"},
                                             {"dia", "offsets.npy", "offsets.npy"}};
    char layout[4] = "";
    int k = 0;
    read_layout(a, layout);
    while (k < 4 && strcmp(layout, layouts[k][0]) != 0)
        k++;
    if (k == 4 || !has_member(a, layouts[k][1]))
        return source_fail(a->outer, 0, "SciPy's sparse format '%s' is not read; save A.tocsr()",
                           layout);
    const char *members[] = {"shape.npy", "data.npy", layouts[k][1], layouts[k][2]};
    struct table lists[4] = {{0}};
    struct window w[4], none = {0};
    for (int m = 0; m < 4 && !a->outer->error->status; m++) {
        if (!read_member(a, members[m], LIST, &lists[m]) && lists[m].cols != 1 &&
            (k != 3 || m != 1))
            source_fail(a->outer, 0, "the sparse matrix's lists are damaged");
        w[m] = table_window(&lists[m]);
    }
    if (!a->outer->error->status && !allocate_shape(a->outer, &lists[0], lists[1].type, table)) {
        if (k == 3)
            scatter_diagonals(a->outer, w[1], w[2], table);
        else
            scatter_entries(a->outer,
                            &(struct sparse){w[1], k == 0 ? none : w[2],
                                             k == 0   ? w[2]
                                             : k == 2 ? w[3]
                                                      : none,
                                             k == 2 ? none : w[3]},
                            table);
    }
    for (int m = 0; m < 4; m++)
        table_free(&lists[m]);
    return a->outer->error->status;
}

static qeig_status read_dense(const struct archive *a, const char *array, struct table *table)
{
    struct catalogue catalogue = {.wanted = array};
    const char *chosen = NULL;
    for (int64_t k = 0; k < zip_get_num_entries(a->zip, 0); k++) {
        const char *member = zip_get_name(a->zip, (uint64_t)k, 0);
        char name[256];
        size_t length = member ? strlen(member) : 0;
        if (length < 4 || strcmp(member + length - 4, ".npy") != 0)
            continue;
        snprintf(name, sizeof name, "%.*s", (int)(length - 4), member);
        chosen = catalogue_wants(&catalogue, name) ? member : chosen;
    }
    if (catalogue.count == 0)
        source_fail(a->outer, 0,
                    "this zip archive holds no .npy array; if it is a workbook (.xlsx, .ods), save "
                    "the sheet as CSV");
    return catalogue_close(&catalogue, a->outer) || !chosen ? a->outer->error->status
                                                            : read_member(a, chosen, MATRIX, table);
}

qeig_status read_npz(struct source *source, const char *array, struct table *table)
{
    struct archive a = {zip_open(source->name, ZIP_RDONLY, NULL), source};
    if (!a.zip)
        return source_fail(source, 0, "the zip archive is damaged or cut short");
    if (!array && has_member(&a, "format.npy") && has_member(&a, "shape.npy") &&
        has_member(&a, "data.npy"))
        read_sparse(&a, table);
    else
        read_dense(&a, array, table);
    zip_discard(a.zip);
    return source->error->status;
}
#endif
