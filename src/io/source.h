/* A file or standard input, gzipped or not, read as bytes or as lines of text. */
#ifndef QEIG_IO_SOURCE_H
#define QEIG_IO_SOURCE_H

#include <iconv.h>
#include <stdbool.h>
#include <zlib.h>

#include "base/error.h"

struct buffer {
    char *data;
    size_t start, end, capacity;
};

struct source {
    const char *name;
    struct error *error;
    gzFile file;
    struct buffer raw, decoded; /* `decoded` is used for UTF-16 and UTF-32 only */
    bool decoding, ended, after_return;
    iconv_t decoder;
    int64_t line; /* the number of the last line read */
};

/* "-" is standard input. Close it even if this fails. */
qeig_status source_open(struct source *source, const char *path, struct error *error);
void source_close(struct source *source);

bool source_starts_with(const struct source *source, const char *bytes, size_t count);
bool source_is_compressed(const struct source *source);

/* False at the end of the file, or on an error. */
bool source_read(struct source *source, void *bytes, size_t count);

/* Finds the encoding. Call it before reading lines. */
qeig_status source_begin_text(struct source *source);

/* The next line that is not blank, trimmed of spaces, in UTF-8; NULL at the end or on an error.
 * It may be changed, and lasts until the next call. */
char *source_line(struct source *source);

/* Sets an input error at a line, or at none if that is 0, unless there is an error already. */
qeig_status source_fail(struct source *source, int64_t line, const char *format, ...)
    PRINTF_LIKE(3);

#endif
