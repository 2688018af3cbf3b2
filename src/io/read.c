#include "config.h"

#include "io/read.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "io/grid.h"

#ifndef QEIG_NPZ
#define read_npz NULL
#endif
#ifndef QEIG_MATLAB
#define read_matlab NULL
#endif
#ifndef QEIG_HDF5
#define read_hdf5 NULL
#endif

#define MARK(bytes) bytes, sizeof(bytes) - 1

/* A file that starts with one of these is never read as a table. */
static const struct marked_format {
    const char *mark;
    size_t length;
    const char *name, *cure;
    container_reader *read;
} formats[] = {
    {MARK("PK\3\4"), "a zip archive (.npz, .xlsx, .ods)",
     "save it as .npy or CSV, or build qeig with libzip", read_npz},
    {MARK("MATLAB 5.0 MAT"), "a MAT-file", "use writematrix, or build qeig with matio",
     read_matlab},
    {MARK("MATLAB 7.3 MAT"), "a MAT-file", "use writematrix, or build qeig with matio",
     read_matlab},
    {MARK("\x89HDF\r\n"), "an HDF5 file", "use h5py and numpy.save, or build qeig with libhdf5",
     read_hdf5},
    {MARK("\xD0\xCF\x11\xE0"), "an Excel workbook", "save the sheet as CSV", NULL},
    {MARK("Octave-1-"), "Octave's binary format", "use save -text or save -v7", NULL},
    {MARK("RDX"), "an R workspace", "use write.csv", NULL},
    {MARK("X\n\0\0\0"), "an R object (.rds)", "use write.csv", NULL},
    {MARK("PAR1"), "a Parquet file", "use pandas' read_parquet and to_csv", NULL},
    {MARK("ARROW1"), "an Arrow or Feather file", "use pandas' read_feather and to_csv", NULL},
    {MARK("\x80\x04\x95"), "a Python pickle", "use numpy.save", NULL},
    {MARK("\x80\x05\x95"), "a Python pickle", "use numpy.save", NULL},
    {MARK("CDF\1"), "a NetCDF 3 file", "use nccopy -k nc4", NULL},
    {MARK("CDF\2"), "a NetCDF 3 file", "use nccopy -k nc4", NULL},
    {MARK("SIMPLE  ="), "a FITS file", "use astropy and numpy.save", NULL},
    {MARK("ARMA_SPM_"), "Armadillo's sparse format", "save it dense, as csv_ascii", NULL},
    {MARK("ARMA_MAT_BIN"), "Armadillo's binary format", "save it as csv_ascii", NULL},
    {MARK("\0\x12\x7B\x50"), "PETSc's binary format", "view it as ascii_matrixmarket", NULL},
    {MARK("BZh9"), "compressed by bzip2", "pipe it through bzcat", NULL},
    {MARK("\xFD"
          "7zXZ"),
     "compressed by xz", "pipe it through xzcat", NULL},
    {MARK("\x28\xB5\x2F\xFD"), "compressed by zstd", "pipe it through zstdcat", NULL}};

static qeig_status read_marked(struct source *source, const struct marked_format *format,
                               const char *array, struct table *table)
{
    struct stat status;
    if (!format->read)
        return source_fail(source, 0, "this is %s; %s", format->name, format->cure);
    if (source_is_compressed(source) || stat(source->name, &status) != 0 ||
        !S_ISREG(status.st_mode))
        return source_fail(source, 0,
                           "this is %s, which must be a plain file: not gzipped, and not a pipe",
                           format->name);
    return format->read(source, array, table);
}

/* HDF5's mark may follow a user block, whose size is a power of two. */
static bool has_hdf5_behind_a_block(const struct source *source)
{
    struct stat status;
    char mark[8];
    bool found = false, plain = stat(source->name, &status) == 0 && S_ISREG(status.st_mode);
    FILE *file = plain ? fopen(source->name, "re") : NULL;
    for (off_t at = 512; file && !found && at < status.st_size; at *= 2)
        found = fseeko(file, at, SEEK_SET) == 0 && fread(mark, sizeof mark, 1, file) == 1 &&
                memcmp(mark, "\x89HDF\r\n\x1A\n", sizeof mark) == 0;
    if (file)
        fclose(file);
    return found;
}

/* Version 4 has no mark. Its header is a type, two sizes, a flag for complex numbers, and the
 * length of the name that follows, in either byte order. */
static bool is_old_mat_file(const struct source *source)
{
    uint32_t header[5];
    if (source->raw.end < sizeof header + 2)
        return false;
    memcpy(header, source->raw.data, sizeof header);
    bool swapped = header[4] > 0xFFFF;
    for (int k = 0; swapped && k < 5; k++)
        header[k] = __builtin_bswap32(header[k]);
    uint32_t type = header[0] % 1000, length = header[4];
    return header[0] < 2000 && type <= 52 && type % 10 <= 2 && header[3] <= 1 && length >= 2 &&
           length <= source->raw.end - sizeof header &&
           strnlen(source->raw.data + sizeof header, length) == length - 1;
}

/* The format of a file that does not start with a mark, by the mark of its relative; or NULL. */
static const char *hidden_mark(const struct source *source)
{
    return is_old_mat_file(source)           ? "MATLAB 5.0 MAT"
           : has_hdf5_behind_a_block(source) ? "\x89HDF\r\n"
                                             : NULL;
}

static bool is_one_of(char c, const char *set)
{
    return c && strchr(set, c);
}

/* Its third line starts with a type such as RSA, and its fourth has Fortran's formats. */
static bool is_harwell_boeing(const struct source *source)
{
    const char *line = source->raw.data, *end = line + source->raw.end;
    for (int k = 0; k < 2 && line; k++)
        line = (line = memchr(line, '\n', (size_t)(end - line))) ? line + 1 : NULL;
    return line && end - line > 14 && is_one_of(line[0], "RCPIrcpi") &&
           is_one_of(line[1], "SUHZRsuhzr") && is_one_of(line[2], "AEae") &&
           memcmp(line + 3, "        ", 8) == 0 &&
           memchr(line, '(', (size_t)least(end - line, 100));
}

/* Writers put comments of their own before a format's marker. */
static qeig_status read_text(struct source *source, const struct reading *reading,
                             struct table *table)
{
    if (is_harwell_boeing(source))
        return source_fail(
            source, 0,
            "this is Harwell-Boeing's format; convert it with scipy.io's hb_read and mmwrite");
    char *line = source_begin_text(source) ? NULL : source_line(source);
    if (!line)
        return source_fail(source, 0, "the file is empty");
    line = skip_filler(source, line, table);
    if (line && is_octave_name(source, line))
        read_octave(source, line, reading, table);
    else if (reading->array)
        source_fail(source, 0, "this format has no named arrays, so there is no '%.60s'",
                    reading->array);
    else if (line && is_market_banner(line))
        read_market(source, line, table);
    else
        read_delimited(source, line, reading, table);
    if (source->cut_short)
        table_note(
            table,
            "the last line has no line end, so the file may be cut off inside its last number");
    return source->error->status;
}

static qeig_status read_source(struct source *source, const struct reading *reading,
                               struct table *table)
{
    if (is_npy(source) && !reading->array)
        return read_npy(source, reading->kind, table);
    if (reading->kind == STACK || is_npy(source))
        return source_fail(source, 0, "%s",
                           is_npy(source) ? "a .npy file has no named arrays"
                                          : "a stack of matrices must be a .npy file");
    for (size_t k = 0; k < sizeof formats / sizeof *formats; k++)
        if (source_starts_with(source, formats[k].mark, formats[k].length))
            return read_marked(source, &formats[k], reading->array, table);
    const char *mark = hidden_mark(source);
    for (size_t k = 0; mark && k < sizeof formats / sizeof *formats; k++)
        if (strcmp(mark, formats[k].mark) == 0)
            return read_marked(source, &formats[k], reading->array, table);
    return read_text(source, reading, table);
}

const char *split_array_name(const char *path, char file[PATH_MAX])
{
    struct stat status;
    for (size_t end = strlen(path); end > 0; end--) {
        if (path[end] && path[end] != ':')
            continue;
        snprintf(file, PATH_MAX, "%.*s", (int)end, path);
        if (stat(file, &status) == 0 || strcmp(file, "-") == 0)
            return path[end] ? path + end + 1 : NULL;
    }
    snprintf(file, PATH_MAX, "%s", path);
    return NULL;
}

qeig_status read_table(const char *path, const struct reading *reading, struct table *table,
                       struct error *error)
{
    struct source source;
    struct reading named = *reading;
    char file[PATH_MAX];
    named.array = split_array_name(path, file);
    *table = (struct table){0};
    if (source_open(&source, file, error) == QEIG_OK)
        read_source(&source, &named, table);
    source_close(&source);
    if (error->status == QEIG_OK && table->notes.failed)
        error_set(error, QEIG_ERROR_MEMORY, "out of memory for the notes on %.500s", path);
    if (error->status != QEIG_OK)
        table_free(table);
    return error->status;
}
