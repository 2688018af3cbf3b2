/* A growing string, and numbers as text, both independent of the host's locale. */
#ifndef QEIG_BASE_TEXT_H
#define QEIG_BASE_TEXT_H

#include <locale.h>
#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

/* Starts zeroed. After a failed allocation it ignores additions and text_get gives NULL. */
struct text {
    char *data;
    size_t length, capacity;
    bool failed;
};

void text_add(struct text *text, const char *format, ...) PRINTF_LIKE(2);
void text_add_json(struct text *text, const char *string);
void text_add_xml(struct text *text, const char *string);
const char *text_get(const struct text *text);
void text_free(struct text *text);

locale_t c_locale(void);

/* strtod in the C locale. */
double parse_double(const char *string, char **end);

/* Succeed only if the whole string is one number. */
bool parse_real(const char *string, double *value);
bool parse_integer(const char *string, int64_t *value);

#endif
