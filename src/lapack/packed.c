/* Packed storage: the columns of one triangle, end to end. */
#include <stdlib.h>
#include <string.h>

#include "lapack/drivers.h"

static void copy_triangle(const struct driver_call *c, char *packed, char *full, bool packing)
{
    size_t n = (size_t)integer(c, N), size = scalar_size(c->driver->type);
    bool upper = letter(c, UPLO) == 'U';
    for (size_t j = 0; j < n; j++) {
        char *column = full + (j * n + (upper ? 0 : j)) * size;
        size_t bytes = (upper ? j + 1 : n - j) * size;
        memcpy(packing ? packed : column, packing ? column : packed, bytes);
        packed += bytes;
    }
}

static void *full_copy(const struct driver_call *c, enum role role)
{
    size_t n = (size_t)integer(c, N);
    char *full = c->at[role] ? calloc(n * n + 1, scalar_size(c->driver->type)) : NULL;
    if (full)
        copy_triangle(c, c->at[role], full, false);
    return full;
}

bool unpack_call(const struct driver_call *c, struct driver_call *full)
{
    *full = *c;
    if (!is_packed(c))
        return true;
    full->at[LDA] = full->at[LDB] = c->at[N];
    full->at[A] = full_copy(c, A);
    full->at[B] = full_copy(c, B);
    return full->at[A] && (full->at[B] || !c->at[B]);
}

void repack_call(const struct driver_call *c, const struct driver_call *full, bool factored)
{
    if (!is_packed(c))
        return;
    if (factored && full->at[B])
        copy_triangle(c, c->at[B], full->at[B], true);
    free(full->at[A]);
    free(full->at[B]);
}
