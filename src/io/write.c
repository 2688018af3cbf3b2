#include "config.h"

#include "io/write.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

enum { NPY_HEADER_BYTES = 128, NPY_PREFIX_BYTES = 10 };

const char known_extensions[] = ".npy, "
#ifdef QEIG_MATLAB
                                ".mat, "
#endif
#ifdef QEIG_HDF5
                                ".h5, "
#endif
                                ".mtx, .csv, .tsv or .txt";

enum format format_of(const char *path)
{
    static const struct {
        const char *extension;
        enum format format;
    } known[] = {
#ifdef QEIG_MATLAB
        {".mat", FORMAT_MATLAB},
#endif
#ifdef QEIG_HDF5
        {".h5", FORMAT_HDF5},    {".hdf5", FORMAT_HDF5},
#endif
        {".npy", FORMAT_NPY},    {".mtx", FORMAT_MARKET}, {".mm", FORMAT_MARKET},
        {".csv", FORMAT_COMMAS}, {".tsv", FORMAT_TABS},   {".txt", FORMAT_SPACES},
        {".dat", FORMAT_SPACES}, {".out", FORMAT_SPACES}};
    const char *name = strrchr(path, '/'), *extension = strrchr(name ? name : path, '.');
    for (size_t k = 0; extension && k < sizeof known / sizeof *known; k++)
        if (strcasecmp(extension, known[k].extension) == 0)
            return known[k].format;
    return extension ? FORMAT_UNKNOWN : FORMAT_SPACES;
}

/* In C's order, so each matrix goes row by row. */
static void write_stack(FILE *file, const struct table *t)
{
    size_t size = scalar_size(t->type), n = (size_t)t->rows;
    for (size_t k = 0; k < (size_t)t->members; k++)
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++)
                fwrite_unlocked((char *)t->data + ((k * n + j) * n + i) * size, size, 1, file);
}

static void write_npy(FILE *file, const struct table *t, bool vector)
{
    const uint16_t one = 1;
    size_t size = scalar_size(t->type);
    char shape[48], dictionary[NPY_HEADER_BYTES];
    snprintf(shape, sizeof shape, vector ? "%" PRId64 "," : "%" PRId64 ", %" PRId64, t->rows,
             t->cols);
    if (t->members)
        snprintf(shape, sizeof shape, "%d, %d, %d", (int)t->members, (int)t->rows, (int)t->rows);
    snprintf(dictionary, sizeof dictionary,
             "{'descr': '%c%c%zu', 'fortran_order': %s, 'shape': (%s), }",
             *(const char *)&one ? '<' : '>', is_complex(t->type) ? 'c' : 'f', size,
             vector || t->members ? "False" : "True", shape);
    int length = NPY_HEADER_BYTES - NPY_PREFIX_BYTES;
    if (t->first_col == 0)
        fprintf(file, "\x93NUMPY%c%c%c%c%-*s\n", 1, 0, length, 0, length - 1, dictionary);
    else
        fseeko(file, NPY_HEADER_BYTES + t->first_col * t->rows * (off_t)size, SEEK_SET);
    if (t->members)
        write_stack(file, t);
    else
        fwrite(t->data, size, (size_t)(t->rows * t->held_cols), file);
}

/* Enough digits to read back exactly. */
static int digits_for(qeig_type type)
{
    return is_double(type) ? 17 : 9;
}

static void write_market(FILE *file, const struct table *t)
{
    int digits = digits_for(t->type);
    if (t->first_col == 0)
        fprintf(file, "%%%%MatrixMarket matrix array %s general\n%" PRId64 " %" PRId64 "\n",
                is_complex(t->type) ? "complex" : "real", t->rows, t->cols);
    for (int j = 0; j < t->held_cols && !ferror(file); j++) {
        for (int i = 0; i < t->rows; i++) {
            struct number z = get(table_window(t), i, j);
            fprintf(file, is_complex(t->type) ? "%.*g %.*g\n" : "%.*g\n", digits, z.re, digits,
                    z.im);
        }
    }
}

/* Quoted, and with an apostrophe before what a spreadsheet would run as a formula. */
static void write_label(FILE *file, const char *label, char delimiter)
{
    const char *start = label + strspn(label, " \t");
    fputs(*start && strchr("=+-@", *start) ? "\"'" : "\"", file);
    for (; *label; label++) {
        if (*label == '"')
            fputc('"', file);
        fputc((unsigned char)*label < ' ' ? ' ' : *label, file);
    }
    fprintf(file, "\"%c", delimiter);
}

static void write_delimited(FILE *file, const struct table *t, char delimiter,
                            const struct labels *labels)
{
    int digits = digits_for(t->type);
    const char *label = labels && labels->count == t->rows ? text_get(&labels->all) : NULL;
    for (int i = 0; i < t->rows && t->cols > 0 && !ferror(file); i++) {
        if (label) {
            write_label(file, label, delimiter);
            label += strlen(label) + 1;
        }
        for (int j = 0; j < t->cols; j++) {
            struct number z = get(table_window(t), i, j);
            fprintf(file, is_complex(t->type) ? "%.*g%+.*gj" : "%.*g", digits, z.re, digits, z.im);
            fputc(j + 1 < t->cols ? delimiter : '\n', file);
        }
    }
}

bool write_table(FILE *file, const struct writing *how, const struct table *table)
{
    static const char delimiters[] = {
        [FORMAT_COMMAS] = ',', [FORMAT_TABS] = '\t', [FORMAT_SPACES] = ' '};
#ifdef QEIG_MATLAB
    if (how->format == FORMAT_MATLAB)
        return write_matlab(file, table, how->name);
#endif
#ifdef QEIG_HDF5
    if (how->format == FORMAT_HDF5)
        return write_hdf5(file, table, how->name, how->vector);
#endif
    if (how->format == FORMAT_NPY)
        write_npy(file, table, how->vector);
    else if (how->format == FORMAT_MARKET)
        write_market(file, table);
    else
        write_delimited(file, table, delimiters[how->format], how->labels);
    return true;
}
