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
    int64_t (*pull)(void *stream, void *bytes,
                    size_t count); /* in its place; -1 for damaged data */
    void *stream;
    double credit;              /* bytes that may still be unpacked */
    struct buffer raw, decoded; /* `decoded` is used for UTF-16 and UTF-32 only */
    bool decoding, ended, after_return;
    bool cut_short; /* the last line read had no line end */
    iconv_t decoder;
    int64_t line; /* the number of the last line read */
};

/* "-" is standard input. Close it even if this fails. */
qeig_status source_open(struct source *source, const char *path, struct error *error);
/* The same for a `source` whose name, error, pull and stream are set. */
qeig_status source_begin(struct source *source);
void source_close(struct source *source);

bool source_starts_with(const struct source *source, const char *bytes, size_t count);
bool source_is_compressed(const struct source *source);

/* Compressed data may unpack to 64 MiB, and to 128 bytes more for each number that it has given. */
void source_credit(struct source *source, int64_t numbers);

/* False at the end of the file, or on an error. */
bool source_read(struct source *source, void *bytes, size_t count);

/* Finds the encoding. Call it before reading lines. */
qeig_status source_begin_text(struct source *source);

/* The next line that is not blank, trimmed of spaces, in UTF-8; NULL at the end or on an error.
 * It may be changed, and lasts until the next call. */
char *source_line(struct source *source);

/* Does the line after the last one start so? */
bool source_comes_next(const struct source *source, const char *start);

/* Sets an input error at a line, or at none if that is 0, unless there is an error already. */
qeig_status source_fail(struct source *source, int64_t line, const char *format, ...)
    PRINTF_LIKE(3);

#endif
