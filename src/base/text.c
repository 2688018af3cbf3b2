#include "base/text.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static locale_t plain_locale;

static void make_plain_locale(void)
{
    plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

locale_t c_locale(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_plain_locale);
    return plain_locale;
}

static bool reserve(struct text *text, size_t extra)
{
    if (!text->failed && text->length + extra >= text->capacity) {
        size_t capacity = 2 * (text->length + extra) + 64;
        char *data = realloc(text->data, capacity);
        text->failed = data == NULL;
        if (data) {
            text->data = data;
            text->capacity = capacity;
        }
    }
    return !text->failed;
}

void text_add(struct text *text, const char *format, ...)
{
    locale_t host_locale = uselocale(c_locale());
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length >= 0 && reserve(text, (size_t)length)) {
        va_start(arguments, format);
        vsnprintf(text->data + text->length, (size_t)length + 1, format, arguments);
        va_end(arguments);
        text->length += (size_t)length;
    }
    uselocale(host_locale);
}

/* The length of the well-formed UTF-8 character at `s`, or 0. JSON and XML allow no other. */
static int character_length(const unsigned char *s)
{
    static const unsigned smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (s[0] < 0x80)
        return 1;
    if (s[0] < 0xC0 || s[0] > 0xF4)
        return 0;
    int length = 2 + (s[0] >= 0xE0) + (s[0] >= 0xF0);
    unsigned code = s[0] & (0x7FU >> length);
    for (int i = 1; i < length; i++) {
        if ((s[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (s[i] & 0x3FU);
    }
    bool reserved = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF;
    return code >= smallest[length] && code <= 0x10FFFF && !reserved ? length : 0;
}

/* Copies a string; `special` characters are written by their code, and unprintable ones as '?'. */
static void add_escaped(struct text *text, const char *string, const char *special, bool xml)
{
    while (*string) {
        int length = character_length((const unsigned char *)string);
        bool control = (unsigned char)*string < ' ';
        if (length == 0 || (control && xml))
            text_add(text, "?");
        else if (control || strchr(special, *string))
            text_add(text, xml ? "&#%d;" : "\\u%04x", *string);
        else
            text_add(text, "%.*s", length, string);
        string += length ? length : 1;
    }
}

void text_add_json(struct text *text, const char *string)
{
    text_add(text, "\"");
    add_escaped(text, string, "\"\\", false);
    text_add(text, "\"");
}

void text_add_xml(struct text *text, const char *string)
{
    add_escaped(text, string, "<>&\"'", true);
}

const char *text_get(const struct text *text)
{
    if (text->failed)
        return NULL;
    return text->data ? text->data : "";
}

void text_free(struct text *text)
{
    free(text->data);
    *text = (struct text){0};
}

double parse_double(const char *string, char **end)
{
    return strtod_l(string, end, c_locale());
}

bool parse_real(const char *string, double *value)
{
    char *end = NULL;
    *value = parse_double(string, &end);
    return end != string && *end == '\0' && !isnan(*value);
}

bool parse_integer(const char *string, int64_t *value)
{
    char *end = NULL;
    errno = 0;
    *value = strtoll(string, &end, 10);
    return end != string && *end == '\0' && errno == 0;
}
