#include "io/source.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    CHUNK = 1 << 16,
    PEEK = 16,
    LONGEST_LINE = 1 << 28,
    FIRST_CREDIT = 1 << 26,
    CREDIT_FOR_NUMBER = 128
};

qeig_status source_fail(struct source *source, int64_t line, const char *format, ...)
{
    if (source->error->status != QEIG_OK)
        return source->error->status;
    char cause[400], place[32] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (line)
        snprintf(place, sizeof place, ", line %" PRId64, line);
    return error_set(source->error, QEIG_ERROR_INPUT, "%.500s%s: %s", source->name, place, cause);
}

/* Moves what is unread to the front, and leaves room for `extra` bytes and a terminator. */
static bool make_room(struct source *source, struct buffer *b, size_t extra)
{
    if (b->start > 0)
        memmove(b->data, b->data + b->start, b->end - b->start);
    b->end -= b->start;
    b->start = 0;
    if (b->end + extra < b->capacity)
        return true;
    char *data = b->end < LONGEST_LINE ? realloc(b->data, 2 * (b->end + extra)) : NULL;
    if (!data)
        return !source_fail(source, source->line + 1, "the line is too long");
    b->data = data;
    b->capacity = 2 * (b->end + extra);
    return true;
}

static bool fetch(struct source *source)
{
    if (source->ended || !make_room(source, &source->raw, CHUNK))
        return false;
    char *place = source->raw.data + source->raw.end;
    int64_t count = source->pull ? source->pull(source->stream, place, CHUNK)
                                 : gzread(source->file, place, CHUNK);
    source->credit -= source_is_compressed(source) ? CHUNK : 0;
    source->ended = count <= 0 || source->credit < 0;
    if (!source->ended) {
        source->raw.end += (size_t)count;
        return true;
    }
    int code = Z_OK;
    if (source->file)
        gzerror(source->file, &code);
    if (count > 0)
        source_fail(source, 0,
                    "the compressed data unpacks to more than 64 MiB that hold no numbers");
    else if (code != Z_OK || count < 0)
        source_fail(source, 0, "%s",
                    code == Z_ERRNO ? strerror(errno)
                    : source->file  ? "the gzip data is damaged or cut short"
                                    : "the archive is damaged");
    return false;
}

qeig_status source_begin(struct source *source)
{
    source->credit = FIRST_CREDIT;
    return fetch(source) ? QEIG_OK : source_fail(source, 0, "the file is empty");
}

void source_credit(struct source *source, int64_t numbers)
{
    source->credit += CREDIT_FOR_NUMBER * (double)numbers;
}

qeig_status source_open(struct source *source, const char *path, struct error *error)
{
    bool standard = strcmp(path, "-") == 0;
    *source = (struct source){standard ? "standard input" : path, .error = error};
    int descriptor = standard ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    source->file = descriptor < 0 ? NULL : gzdopen(descriptor, "rb");
    return source->file ? source_begin(source) : source_fail(source, 0, "%s", strerror(errno));
}

void source_close(struct source *source)
{
    if (source->file)
        gzclose(source->file);
    if (source->decoding)
        iconv_close(source->decoder);
    free(source->raw.data);
    free(source->decoded.data);
}

bool source_starts_with(const struct source *source, const char *bytes, size_t count)
{
    return source->raw.end >= count && memcmp(source->raw.data, bytes, count) == 0;
}

bool source_is_compressed(const struct source *source)
{
    return !source->file || !gzdirect(source->file);
}

bool source_read(struct source *source, void *bytes, size_t count)
{
    struct buffer *raw = &source->raw;
    for (size_t done = 0, step; done < count; done += step) {
        if (raw->start == raw->end && !fetch(source))
            return false;
        step = raw->end - raw->start < count - done ? raw->end - raw->start : count - done;
        memcpy((char *)bytes + done, raw->data + raw->start, step);
        raw->start += step;
    }
    return true;
}

/* By the byte-order mark or, without one, by the zero bytes of the first characters. */
static const char *wide_encoding(const struct source *source)
{
    const char *b = source->raw.data;
    if (source_starts_with(source, "\xFF\xFE\0\0", 4))
        return "UTF-32LE";
    if (source_starts_with(source, "\0\0\xFE\xFF", 4))
        return "UTF-32BE";
    bool four = source->raw.end >= 4;
    if (source_starts_with(source, "\xFF\xFE", 2) || (four && b[0] && !b[1] && b[2] && !b[3]))
        return "UTF-16LE";
    if (source_starts_with(source, "\xFE\xFF", 2) || (four && !b[0] && b[1] && !b[2] && b[3]))
        return "UTF-16BE";
    return NULL;
}

qeig_status source_begin_text(struct source *source)
{
    const char *encoding = wide_encoding(source);
    if (!encoding)
        return QEIG_OK;
    source->decoder = iconv_open("UTF-8", encoding);
    source->decoding = (intptr_t)source->decoder != -1;
    return source->decoding ? QEIG_OK
                            : source_fail(source, 0, "this system cannot read %s", encoding);
}

static bool decode(struct source *source)
{
    struct buffer *raw = &source->raw, *out = &source->decoded;
    if (raw->end - raw->start < 4)
        fetch(source);
    size_t left = raw->end - raw->start, room = 2 * left;
    if (left == 0 || !make_room(source, out, room))
        return false;
    char *from = raw->data + raw->start, *to = out->data + out->end;
    iconv(source->decoder, &from, &left, &to, &room);
    if (to == out->data + out->end)
        return !source_fail(source, source->line + 1, "the text is not valid UTF-16 or UTF-32");
    raw->start = raw->end - left;
    out->end = (size_t)(to - out->data);
    return true;
}

/* The signs and spaces of word processors become plain ones, and byte-order marks go. */
static void simplify(char *line)
{
    static const struct {
        const char *from, *to;
    } changes[] = {{"\xEF\xBB\xBF", ""}, {"\xE2\x80\x8B", ""},  {"\xE2\x88\x92", "-"},
                   {"\xC2\xA0", " "},    {"\xE2\x80\xAF", " "}, {"\x1A", ""}};
    char *to = line;
    for (const char *from = line; *from;) {
        size_t k = 0, count = sizeof changes / sizeof *changes;
        while (k < count && strncmp(from, changes[k].from, strlen(changes[k].from)) != 0)
            k++;
        const char *next = from + (k < count ? strlen(changes[k].from) : 1);
        const char *replacement = k < count ? changes[k].to : from;
        if (*replacement)
            *to++ = *replacement;
        from = next;
    }
    *to = '\0';
}

/* Lines end in LF, CR or both. */
static char *next_line(struct source *source)
{
    struct buffer *b = source->decoding ? &source->decoded : &source->raw;
    size_t length = 0;
    bool plain = true;
    for (;; length++) {
        if (b->start + length == b->end && !(source->decoding ? decode(source) : fetch(source)))
            break;
        char c = b->data[b->start + length];
        bool second_half = c == '\n' && source->after_return;
        source->after_return = c == '\r';
        if (second_half) {
            b->start++;
            length--;
        } else if (c == '\n' || c == '\r') {
            break;
        } else if (c == '\0') {
            source_fail(source, source->line + 1,
                        "this is not text, nor a binary format that qeig knows");
            break;
        }
        plain &= (unsigned char)c < 0x80 && c != 0x1A;
    }
    if (b->end - b->start < length + PEEK && b->start + length < b->end)
        (void)(source->decoding ? decode(source) : fetch(source));
    if (source->error->status != QEIG_OK || b->start == b->end)
        return NULL;
    char *line = b->data + b->start;
    line[length] = '\0';
    source->cut_short = b->start + length == b->end;
    b->start += length + !source->cut_short;
    source->line++;
    if (!plain)
        simplify(line);
    return line;
}

char *source_line(struct source *source)
{
    for (char *line = next_line(source); line; line = next_line(source)) {
        line += strspn(line, " ");
        size_t length = strlen(line);
        while (length > 0 && strchr(" \t\f\v", line[length - 1]))
            line[--length] = '\0';
        if (length > 0)
            return line;
    }
    return NULL;
}

bool source_comes_next(const struct source *source, const char *start)
{
    const struct buffer *b = source->decoding ? &source->decoded : &source->raw;
    size_t at = b->start + (b->start < b->end && source->after_return && b->data[b->start] == '\n');
    return b->end - at >= strlen(start) && memcmp(b->data + at, start, strlen(start)) == 0;
}
