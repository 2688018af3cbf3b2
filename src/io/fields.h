/* One line of delimited text, cut into fields. */
#ifndef QEIG_IO_FIELDS_H
#define QEIG_IO_FIELDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct field {
    const char *text; /* trimmed, and without its quotes */
    bool quoted;
};

/* Starts zeroed, and can be used for one line after another. */
struct fields {
    struct field *at;
    int64_t count;
    char *copy;
    size_t capacity, most; /* characters and fields */
};

/* The delimiter ' ' stands for any run of spaces and tabs. Quotes and parentheses hold a field
 * together. Empty fields at the end are dropped. False when memory runs out. */
bool fields_split(struct fields *fields, const char *line, char delimiter);
void fields_free(struct fields *fields);

#endif
