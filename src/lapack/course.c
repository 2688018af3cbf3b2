/* The course of a call. It must never make a program slower, or fail where it worked, so what qeig
 * would not speed up or cannot certify goes on to the program's own LAPACK. */
#include <dlfcn.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/arithmetic.h"
#include "base/gain.h"
#include "base/tuning.h"
#include "lapack/drivers.h"
#include "lapack/linkage.h"
#include "lapack/pointers.h"
#include "lapack/policy.h"
#include "lapack/record.h"

/* LAPACK's drivers for an overlap call its plain ones on the same array, and one call of the
 * program's is decided once. A flag would stay set after an XERBLA that does not return. */
static _Thread_local const void *passed_array;

void pass_on(const struct driver_call *c)
{
    void *arguments[MOST_POINTERS];
    int count = 0;
    for (const enum role *role = c->roles; *role != END; role++)
        if (is_taken(c->driver, *role))
            arguments[count++] = c->at[*role];
    call_routine(c->next, arguments, count);
}

/* Through the host's own handler, if it has one. */
static void complain(const struct driver_call *c, int64_t place)
{
    void (*xerbla)(const char *, const int64_t *, size_t) = NULL;
    char name[NAME_BYTES];
    *(void **)&xerbla = dlsym(RTLD_DEFAULT, "xerbla_");
    if (!xerbla)
        *(void **)&xerbla = own_lapack("xerbla_");
    set_integer(c, INFO, 0, -place);
    if (xerbla)
        xerbla(capital_name(c->driver, name), &place, strlen(c->driver->name));
}

static int64_t longer_side(const struct driver_call *c)
{
    return most(integer(c, N), c->at[M] ? integer(c, M) : 0);
}

static const char *why_not_on_tiles(const struct driver_call *c)
{
    int64_t n = integer(c, N), m = c->at[M] ? integer(c, M) : n;
    struct race race = {
        .a = {c->at[A],
              {0, 1, c->at[LDA] ? integer(c, LDA) : 0, (int)m, (int)n, (int)c->driver->type, 0}},
        .svd = c->at[M],
        .vectors = letter(c, JOBZ) == 'V',
        .slice = c->at[RANGE] && letter(c, RANGE) != 'A',
        .pencil = c->at[B],
        .slow_driver = c->driver->family == SVD || is_packed(c),
        .not_mkl = !c->next_is_mkl,
        .leaf = users_leaf()};
    if (race.svd) {
        race.vectors = job_for(c, U) != 'N' || job_for(c, VT) != 'N';
        race.squares_up = (m > n && job_for(c, U) == 'A') || (m < n && job_for(c, VT) == 'A');
    }
    return longer_side(c) > INT32_MAX ? "too large" : why_no_gain(&race);
}

static bool is_tiny(const struct driver_call *c)
{
    return integer(c, N) < (c->at[B]                 ? SMALL_PENCIL_GAINS_FROM
                            : letter(c, JOBZ) == 'N' ? SMALL_VALUES_GAIN_FROM
                                                     : SMALL_GAINS_FROM);
}

static bool may_gain_without_tiles(const struct driver_call *c)
{
    int64_t n = integer(c, N);
    if (c->at[B] && (integer(c, ITYPE) != 1 || (c->next_is_mkl && n > SMALL_PENCIL_OVER_MKL_UP_TO)))
        return false;
    return !c->at[M] && !is_tiny(c) && (c->at[D] || leaf_gains(c->driver->type, n));
}

static bool try_to_serve(const struct driver_call *c, bool may_pass, struct entry *entry)
{
    if (may_pass && is_tiny(c) && !users_leaf()) { /* the next line alone would show in its time */
        record_passed(entry, "too small to gain");
        return false;
    }
    if (may_pass && passes_all()) {
        record_passed(entry, "QEIG_LAPACK_PASS=all");
        return false;
    }
    HOLD_ARITHMETIC();
    const char *reason = may_pass ? why_not_on_tiles(c) : NULL;
    if (reason && !may_gain_without_tiles(c)) {
        record_passed(entry, c->at[D] ? "too small to gain" : reason);
        return false;
    }
    struct promise promise = {.type = c->driver->type,
                              .n = longer_side(c),
                              .overlap_type = c->at[ITYPE] ? integer(c, ITYPE) : 0,
                              .may_pass = may_pass,
                              .only_if_small = reason};
    qeig_context *context = libqeig() ? context_for(promise) : NULL;
    qeig_status status = context ? serve(c, context) : QEIG_ERROR_RUNTIME;
    if (status != QEIG_OK && may_pass) {
        record_passed(entry, context ? libqeig()->message(context) : "libqeig did not load");
        return false;
    }
    if (context)
        record_served(entry, context, status);
    set_integer(c, INFO, 0, status == QEIG_OK ? 0 : report_failure(c));
    report_workspace(c);
    return true;
}

static void serve_or_pass_on(const struct driver_call *c, bool may_pass)
{
    char name[NAME_BYTES];
    struct entry entry = record_begin(capital_name(c->driver, name), order_of(c));
    if (!try_to_serve(c, may_pass, &entry)) {
        passed_array = c->at[B] ? c->at[A] : NULL;
        pass_on(c);
        passed_array = NULL;
    }
    record_end(&entry);
}

/* Is there nothing for qeig to decide? A query asks for the room that the program's own LAPACK
 * would need, if it got the call. */
static bool is_not_ours(const struct driver_call *c, void *caller)
{
    bool nested = passed_array && passed_array == c->at[A];
    passed_array = NULL;
    return nested || is_query(c) || (c->driver->family == SVD && is_inside_libqeig(caller));
}

void drive(const struct driver *driver, void *const *arguments, void *caller)
{
    char name[NAME_BYTES];
    struct target target = driver->before
                               ? (struct target){.routine = *driver->before, .width = WIDTH_64}
                               : find_target(driver->symbol, driver->named_wide, caller);
    struct driver_call c = name_arguments(driver, arguments);
    c.next = target.routine;
    c.next_is_mkl = target.is_mkl;
    c.wide = target.width == WIDTH_64;
    if (target.width == WIDTH_UNKNOWN) {
        struct entry entry = record_begin(capital_name(driver, name), 0);
        record_passed(&entry, "the width of its integers is not known");
        pass_on(&c);
        record_end(&entry);
        return;
    }
    bool may_pass = c.next && !passing_is_off();
    int bad = bad_argument(&c);
    if (c.next &&
        (is_not_ours(&c, caller) || (c.at[D] && target.calls_itself) || (bad && may_pass))) {
        pass_on(&c);
    } else if (bad) {
        complain(&c, bad);
    } else if (is_query(&c)) {
        set_integer(&c, INFO, 0, 0);
        report_workspace(&c);
    } else {
        serve_or_pass_on(&c, may_pass);
    }
}
