#include "lapack/policy.h"

#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <strings.h>

#include "lapack/linkage.h"

bool passing_is_off(void)
{
    static const char *const words[] = {"0", "off", "no", "false"};
    const char *wish = getenv("QEIG_LAPACK_PASS");
    for (size_t k = 0; wish && k < sizeof words / sizeof *words; k++)
        if (strcasecmp(wish, words[k]) == 0)
            return true;
    return false;
}

int64_t smallest_wanted(int64_t measured)
{
    const char *leaf = getenv("QEIG_LEAF");
    return leaf && *leaf ? strtol(leaf, NULL, 10) + 1 : measured;
}

/* These bound the library that qeig stands in for. */
static void follow_thread_limits(qeig_context *context)
{
    static const char *const names[] = {"OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS",
                                        "MKL_NUM_THREADS", "BLIS_NUM_THREADS"};
    long limit = LONG_MAX;
    for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
        const char *text = getenv(names[k]);
        long count = text ? strtol(text, NULL, 10) : 0;
        limit = count > 0 && count < limit ? count : limit;
    }
    if (limit < LONG_MAX && !getenv("QEIG_THREADS"))
        libqeig()->set_number(context, "threads", (double)limit);
}

/* That is a modest multiple of n epsilon, which for small n is finer than qeig's default. */
void ask_for_lapacks_promise(qeig_context *context, qeig_type type, int64_t n, bool pencil,
                             bool may_pass)
{
    double delta = (pencil ? 64 : 16) * epsilon(type) * (double)most(4, n);
    if (!getenv("QEIG_DELTA") && delta < (is_double(type) ? 1e-12 : 1e-4))
        libqeig()->set_number(context, "delta", delta);
    if (may_pass) /* a retry would take longer than LAPACK does */
        libqeig()->set_number(context, "attempts", 1);
    libqeig()->set_number(context, "sharp_edges", 1); /* as LAPACK defines a range */
    if (is_double(type) && !getenv("QEIG_DIGITS")) /* as LAPACK has, if the large rows come first */
        libqeig()->set_number(context, "digits", 14);
    follow_thread_limits(context);
}

void retire_context(qeig_context *context, bool had_workers)
{
    static qeig_context *_Atomic keeper;
    libqeig()->destroy(had_workers ? atomic_exchange(&keeper, context) : context);
}

void store_real(void *array, qeig_type type, int64_t k, double value)
{
    if (is_double(type))
        ((double *)array)[k] = value;
    else
        ((float *)array)[k] = (float)value;
}
