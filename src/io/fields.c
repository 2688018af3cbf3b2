#include "io/fields.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_FIELDS = 1 << 24 };

static bool is_blank(char c, char delimiter)
{
    return c == ' ' || (c == '\t' && delimiter != '\t');
}

/* The sign in "1 + 2i", as MATLAB and Julia print it, does not end a field. */
static bool is_spaced_sign(const char *at)
{
    return at[0] == ' ' && (at[1] == '+' || at[1] == '-') && at[2] == ' ';
}

static char *end_of_field(char *at, char delimiter)
{
    for (bool quoted = false, bracketed = false; *at; at++) {
        quoted ^= *at == '"';
        bracketed = !quoted && (*at == '(' || (bracketed && *at != ')'));
        if (quoted || bracketed)
            continue;
        if (delimiter == ' ' && is_spaced_sign(at))
            at += 1 + strspn(at + 2, " ");
        else if (delimiter == ' ' ? is_blank(*at, ' ') : *at == delimiter)
            break;
    }
    return at;
}

static struct field trimmed(char *start, char *end, char delimiter)
{
    while (end > start && is_blank(end[-1], delimiter))
        end--;
    bool quoted = end - start >= 2 && (*start == '"' || *start == '\'') && end[-1] == *start;
    end -= quoted;
    start += quoted;
    while (end > start && end[-1] == ' ')
        end--;
    *end = '\0';
    for (char *pair = quoted ? strstr(start, "\"\"") : NULL, *to = pair; pair && (*to = *pair);)
        pair += 1 + (*to++ == '"' && pair[1] == '"');
    return (struct field){start + strspn(start, " "), quoted};
}

static bool reserve(struct fields *fields, const char *line, size_t length, char delimiter)
{
    size_t cuts = 0;
    for (size_t k = 0; k < length; k++)
        cuts += delimiter == ' ' ? is_blank(line[k], ' ') && !is_blank(line[k + 1], ' ')
                                 : line[k] == delimiter;
    if (length < fields->capacity && cuts + 1 < fields->most)
        return true;
    fields_free(fields);
    fields->copy = malloc(2 * length + 2);
    fields->at = cuts < MOST_FIELDS ? malloc((2 * cuts + 2) * sizeof *fields->at) : NULL;
    fields->most = 2 * cuts + 2;
    fields->capacity = fields->copy && fields->at ? 2 * length + 1 : 0;
    return fields->capacity > 0;
}

bool fields_split(struct fields *fields, const char *line, char delimiter)
{
    size_t length = strlen(line);
    fields->count = 0;
    if (!reserve(fields, line, length, delimiter))
        return false;
    char *at = memcpy(fields->copy, line, length + 1);
    int64_t seen = 0;
    for (bool more = true; more;) {
        while (is_blank(*at, delimiter))
            at++;
        if (*at == '#' && seen > 0 && (at[1] == ' ' || at[1] == '\0'))
            break;
        char *end = end_of_field(at, delimiter),
             *comment = memmem(at, (size_t)(end - at), " # ", 3);
        more = *end != '\0' && !comment;
        struct field field = trimmed(at, comment ? comment : end, delimiter);
        fields->at[seen++] = field;
        fields->count = *field.text ? seen : fields->count;
        at = end + 1;
    }
    return true;
}

void fields_free(struct fields *fields)
{
    free(fields->at);
    free(fields->copy);
    *fields = (struct fields){0};
}
