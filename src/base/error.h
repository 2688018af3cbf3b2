/* A status with the sentence that explains it. */
#ifndef QEIG_BASE_ERROR_H
#define QEIG_BASE_ERROR_H

#include <stdarg.h>

#include "qeig.h"

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

struct error {
    qeig_status status;
    char message[1024];
};

/* Both return `status`, so that a caller can write `return error_set(...)`. */
qeig_status error_set(struct error *error, qeig_status status, const char *format, ...)
    PRINTF_LIKE(3);
qeig_status error_set_list(struct error *error, qeig_status status, const char *format,
                           va_list arguments);
void error_clear(struct error *error);

#endif
