#include "base/error.h"

#include <stdio.h>

qeig_status error_set_list(struct error *error, qeig_status status, const char *format,
                           va_list arguments)
{
    vsnprintf(error->message, sizeof error->message, format, arguments);
    error->status = status;
    return status;
}

qeig_status error_set(struct error *error, qeig_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(error, status, format, arguments);
    va_end(arguments);
    return status;
}

void error_clear(struct error *error)
{
    error->status = QEIG_OK;
    error->message[0] = '\0';
}
