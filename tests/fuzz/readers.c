/* libFuzzer's entry to the readers. The first byte chooses what the reader is told. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "io/read.h"

/* In the place of base/quota.c's, so that the cap does not depend on the machine. */
qeig_status require_memory(double bytes, const char *purpose, struct error *error)
{
    return bytes < 3e7 ? QEIG_OK
                       : error_set(error, QEIG_ERROR_MEMORY, "%s is above the cap", purpose);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    static int file = -1;
    char path[40];
    file = file < 0 ? memfd_create("input", 0) : file;
    if (count == 0 || ftruncate(file, 0) != 0 || pwrite(file, bytes + 1, count - 1, 0) < 0)
        return 0;
    int told = bytes[0];
    snprintf(path, sizeof path, "/proc/self/fd/%d%s", file, told / 36 == 5 ? ":A" : "");
    struct reading reading = {told % 2, (enum answer)(told / 2 % 3), (enum answer)(told / 6 % 3),
                              .kind = told / 18 == 7 ? STACK : MATRIX};
    struct table table;
    struct error error = {0};
    bool failed = read_table(path, &reading, &table, &error) != QEIG_OK;
    if (failed != (error.message[0] != '\0') || failed == (table.data != NULL))
        abort();
    table_free(&table);
    return 0;
}
