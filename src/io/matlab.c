/* MATLAB's .mat files, on matio. */
#include "config.h"

#include "io/formats.h"
#include "io/write.h"

#ifdef QEIG_MATLAB
#include <matio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "io/catalogue.h"
#include "io/sparse.h"

static bool complained;

/* matio returns what it has of a damaged file, and says so only in its log. */
static void take_complaint(int level, char *message) // NOLINT(readability-non-const-parameter)
{
    (void)message;
    complained |= level <= MATIO_LOG_LEVEL_WARNING;
}

// clang-format off
#define NUMERIC_TYPES(X)                                                                           \
    X(DOUBLE, double) X(SINGLE, float) X(INT8, int8_t) X(UINT8, uint8_t) X(INT16, int16_t)         \
    X(UINT16, uint16_t) X(INT32, int32_t) X(UINT32, uint32_t) X(INT64, int64_t) X(UINT64, uint64_t)
// clang-format on
#define NUMBER_AT(name, type)                                                                      \
    case MAT_T_##name:                                                                             \
        return (double)((const type *)data)[k];

static double number_at(const void *data, enum matio_types type, size_t k)
{
    switch (type) {
        NUMERIC_TYPES(NUMBER_AT)
    default:
        return NAN;
    }
}

static void copy_entries(const void *data, enum matio_types type, bool imaginary,
                         struct table *table)
{
    const mat_complex_split_t *parts = data;
    size_t k = 0;
    for (int j = 0; data && j < table->cols; j++)
        for (int i = 0; i < table->rows; i++, k++)
            put(table_window(table), i, j,
                imaginary ? number(number_at(parts->Re, type, k), number_at(parts->Im, type, k))
                          : number(number_at(data, type, k), 0));
}

static void copy_sparse(struct source *source, const matvar_t *variable, struct table *table)
{
    const mat_sparse_t *s = variable->data;
    const void *data[] = {s->data, s->ir, s->jc};
    int64_t counts[] = {s->data ? s->ndata : 0, s->ir ? s->nir : 0, s->jc ? s->njc : 0};
    struct table lists[3] = {{0}};
    for (int k = 0; k < 3 && !source->error->status; k++)
        if (!table_allocate(&lists[k], k ? QEIG_DOUBLE : table->type, least(counts[k], INT32_MAX),
                            1, source->error))
            copy_entries(data[k], k ? MAT_T_UINT32 : variable->data_type, !k && variable->isComplex,
                         &lists[k]);
    /* Octave stores these as doubles, and matio takes them for bytes. */
    for (int k = 0; variable->isLogical && k < lists[0].rows && lists[0].data; k++)
        put(table_window(&lists[0]), k, 0, number(1, 0));
    if (!source->error->status)
        scatter_entries(source,
                        &(struct sparse){table_window(&lists[0]), table_window(&lists[1]),
                                         .starts = table_window(&lists[2])},
                        table);
    for (int k = 0; k < 3; k++)
        table_free(&lists[k]);
}

static qeig_status read_variable(struct source *source, mat_t *file, matvar_t *variable,
                                 struct table *table)
{
    if (variable->class_type < MAT_C_SPARSE || variable->class_type > MAT_C_UINT64 ||
        variable->rank != 2)
        return source_fail(source, 0, "the variable '%.60s' is not a numeric matrix",
                           variable->name);
    /* In version 4 a sparse matrix has its sizes at the end of its data. */
    bool read_first = variable->class_type == MAT_C_SPARSE && Mat_GetVersion(file) == MAT_FT_MAT4;
    bool damaged = read_first && Mat_VarReadDataAll(file, variable) != 0;
    qeig_type type = variable->class_type == MAT_C_SINGLE ? QEIG_FLOAT : QEIG_DOUBLE;
    type = variable->isComplex ? as_complex(type) : type;
    if (table_require_room(type, (double)variable->dims[0], (double)variable->dims[1],
                           source->error) ||
        table_allocate(table, type, (int64_t)variable->dims[0], (int64_t)variable->dims[1],
                       source->error) ||
        table->rows * table->cols == 0)
        return source->error->status;
    if (damaged || (!read_first && Mat_VarReadDataAll(file, variable) != 0) || !variable->data ||
        complained)
        return source_fail(source, 0, "the MAT-file is damaged or cut short");
    if (variable->class_type == MAT_C_SPARSE)
        copy_sparse(source, variable, table);
    else
        copy_entries(variable->data, variable->data_type, variable->isComplex, table);
    return source->error->status;
}

/* In version 5 each variable has its length in front, and matio does not miss the end of the last.
 */
static bool is_cut_short(const struct source *source)
{
    enum { HEADER_BYTES = 128 };
    FILE *file = fopen(source->name, "re");
    off_t end = file && fseeko(file, 0, SEEK_END) == 0 ? ftello(file) : 0, place = HEADER_BYTES;
    bool swapped = source->raw.end >= HEADER_BYTES &&
                   *(const uint16_t *)(source->raw.data + HEADER_BYTES - 2) != ('M' << 8 | 'I');
    for (uint32_t tag[2];
         place < end && fseeko(file, place, SEEK_SET) == 0 && fread(tag, sizeof tag, 1, file) == 1;)
        place += (off_t)sizeof tag + (swapped ? __builtin_bswap32(tag[1]) : tag[1]);
    if (file)
        fclose(file);
    return place > end;
}

qeig_status read_matlab(struct source *source, const char *array, struct table *table)
{
    Mat_LogInitFunc("qeig", take_complaint);
    complained = source_starts_with(source, "MATLAB 5", 8) && is_cut_short(source);
    mat_t *file = complained ? NULL : Mat_Open(source->name, MAT_ACC_RDONLY);
    struct catalogue catalogue = {.wanted = array};
    matvar_t *chosen = NULL;
    for (matvar_t *variable; file && (variable = Mat_VarReadNextInfo(file));) {
        if (variable->name && *variable->name && catalogue_wants(&catalogue, variable->name))
            chosen = variable;
        else
            Mat_VarFree(variable);
    }
    if (!file || (complained && !chosen))
        source_fail(source, 0, "the MAT-file is damaged or cut short");
    complained = false;
    if (catalogue_close(&catalogue, source) == QEIG_OK && chosen)
        read_variable(source, file, chosen, table);
    Mat_VarFree(chosen);
    if (file)
        Mat_Close(file);
    return source->error->status;
}

static bool write_variable(mat_t *file, const struct table *t, const char *name)
{
    size_t sizes[] = {(size_t)t->rows, (size_t)t->cols}, count = sizes[0] * sizes[1],
           part = scalar_size(as_real(t->type));
    char *planes = is_complex(t->type) ? malloc(2 * count * part + 1) : NULL;
    if (is_complex(t->type) && !planes)
        return false;
    for (size_t k = 0; planes && k < 2 * count; k++)
        memcpy(planes + (k % 2 * count + k / 2) * part, (const char *)t->data + k * part, part);
    mat_complex_split_t parts = {planes, planes ? planes + count * part : NULL};
    matvar_t *variable = Mat_VarCreate(name, is_double(t->type) ? MAT_C_DOUBLE : MAT_C_SINGLE,
                                       is_double(t->type) ? MAT_T_DOUBLE : MAT_T_SINGLE, 2, sizes,
                                       planes ? (void *)&parts : t->data,
                                       MAT_F_DONT_COPY_DATA | (planes ? MAT_F_COMPLEX : 0));
    bool written = variable && Mat_VarWrite(file, variable, MAT_COMPRESSION_NONE) == 0;
    Mat_VarFree(variable);
    free(planes);
    return written;
}

/* matio needs a name to write to, and does not check its writes, so it writes to memory. */
bool write_matlab(FILE *out, const struct table *table, const char *name)
{
    double bytes = (double)(table->rows * table->cols) * (double)scalar_size(table->type);
    int memory = memfd_create("qeig", MFD_CLOEXEC);
    char path[40], block[1 << 14];
    snprintf(path, sizeof path, "/proc/self/fd/%d", memory);
    Mat_LogInitFunc("qeig", take_complaint);
    mat_t *file = memory < 0
                      ? NULL
                      : Mat_CreateVer(path, "MATLAB 5.0 MAT-file, written by qeig", MAT_FT_MAT5);
    bool written = file && format_holds(FORMAT_MATLAB, bytes) && write_variable(file, table, name);
    written = file && Mat_Close(file) == 0 && written &&
              (double)lseek(memory, 0, SEEK_END) >= bytes + 176;
    ssize_t count = 0;
    for (off_t done = 0; written && (count = pread(memory, block, sizeof block, done)) > 0;
         done += count)
        fwrite(block, 1, (size_t)count, out);
    if (memory >= 0)
        close(memory);
    return written && count == 0;
}
#endif
