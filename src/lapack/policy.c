#include "lapack/policy.h"

#include <limits.h>
#include <pthread.h>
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

bool passes_all(void)
{
    const char *wish = getenv("QEIG_LAPACK_PASS");
    return wish && strcasecmp(wish, "all") == 0;
}

int64_t users_leaf(void)
{
    const char *leaf = getenv("QEIG_LEAF");
    return leaf ? strtol(leaf, NULL, 10) : 0;
}

/* These bound the library that qeig stands in for. 0 if there is none. */
static int64_t thread_limit(void)
{
    static const char *const names[] = {"OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS",
                                        "MKL_NUM_THREADS", "BLIS_NUM_THREADS"};
    long limit = LONG_MAX;
    for (size_t k = 0; k < sizeof names / sizeof *names; k++) {
        const char *text = getenv(names[k]);
        long count = text ? strtol(text, NULL, 10) : 0;
        limit = count > 0 && count < limit ? count : limit;
    }
    return limit < LONG_MAX && !getenv("QEIG_THREADS") ? limit : 0;
}

/* That is a modest multiple of n epsilon, which for small n is finer than qeig's default. */
void ask_for_lapacks_promise(qeig_context *context, struct promise p)
{
    double delta = (p.overlap_type ? 64 : 16) * epsilon(p.type) * (double)most(4, p.n);
    if (!getenv("QEIG_DELTA") && delta < (is_double(p.type) ? 1e-12 : 1e-4))
        libqeig()->set_number(context, "delta", delta);
    if (p.may_pass) /* a retry would take longer than LAPACK does */
        libqeig()->set_number(context, "attempts", 1);
    libqeig()->set_number(context, "sharp_edges", 1); /* as LAPACK defines a range */
    if (is_double(p.type) &&
        !getenv("QEIG_DIGITS")) /* as LAPACK has, if the large rows come first */
        libqeig()->set_number(context, "digits", 14);
    if (thread_limit())
        libqeig()->set_number(context, "threads", (double)thread_limit());
    libqeig()->set_number(context, "overlap_type", (double)most(1, p.overlap_type));
    libqeig()->set_number(context, "give_way", p.only_if_small);
}

void retire_context(void *context)
{
    static qeig_context *_Atomic keeper;
    libqeig()->destroy(libqeig()->figure(context, "keeps_workers") == 1
                           ? atomic_exchange(&keeper, context)
                           : context);
}

static pthread_key_t threads_context;

static void make_key(void)
{
    pthread_key_create(&threads_context, retire_context);
}

/* Programs repeat their calls, and setting the options takes longer than a tiny solve. */
qeig_context *context_for(struct promise p)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static _Thread_local struct promise last;
    pthread_once(&once, make_key);
    qeig_context *context = pthread_getspecific(threads_context);
    if (context && p.n == last.n && p.type == last.type && p.overlap_type == last.overlap_type &&
        p.may_pass == last.may_pass && p.only_if_small == last.only_if_small)
        return context;
    if (context)
        retire_context(context);
    context = libqeig()->create();
    pthread_setspecific(threads_context, context);
    if (context)
        ask_for_lapacks_promise(context, last = p);
    return context;
}

void store_real(void *array, qeig_type type, int64_t k, double value)
{
    if (is_double(type))
        ((double *)array)[k] = value;
    else
        ((float *)array)[k] = (float)value;
}
