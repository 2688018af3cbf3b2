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
#include "lapack/policy.h"
#include "lapack/record.h"

/* LAPACK's drivers for an overlap call its plain ones on the same array, and one call of the
 * program's is decided once. A flag would stay set after an XERBLA that does not return. */
static _Thread_local const void *passed_array;

/* The places after the last argument are the lengths of Fortran's strings, and all of those are 1.
 */
void pass_on(const struct driver_call *c)
{
    typedef uintptr_t w;
    void (*next)(w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w, w) =
        NULL;
    w a[MOST_ARGUMENTS + 3];
    int count = 0;
    *(void **)&next = c->next;
    for (const enum role *role = c->roles; *role != END; role++)
        if (is_taken(c->driver, *role))
            a[count++] = (w)c->at[*role];
    while (count < MOST_ARGUMENTS + 3)
        a[count++] = 1;
    next(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11], a[12], a[13],
         a[14], a[15], a[16], a[17], a[18], a[19], a[20], a[21], a[22], a[23], a[24], a[25], a[26]);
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
        .leaf = users_leaf()};
    if (race.svd) {
        race.vectors = job_for(c, U) != 'N' || job_for(c, VT) != 'N';
        race.squares_up = (m > n && job_for(c, U) == 'A') || (m < n && job_for(c, VT) == 'A');
    }
    return longer_side(c) > INT32_MAX ? "too large" : why_no_gain(&race);
}

static bool is_tiny(const struct driver_call *c)
{
    return integer(c, N) < (letter(c, JOBZ) == 'N' ? SMALL_VALUES_GAIN_FROM : SMALL_GAINS_FROM);
}

static bool may_gain_without_tiles(const struct driver_call *c)
{
    return !c->at[M] && (!c->at[B] || integer(c, ITYPE) == 1) && !is_tiny(c) &&
           (c->at[D] || integer(c, N) <= LARGEST_LEAF);
}

static bool try_to_serve(const struct driver_call *c, bool may_pass)
{
    char name[NAME_BYTES];
    capital_name(c->driver, name);
    if (may_pass && is_tiny(c) && !users_leaf()) { /* the next line alone would show in its time */
        record_passed(name, order_of(c), "too small to gain");
        return false;
    }
    HOLD_ARITHMETIC();
    const char *reason = may_pass ? why_not_on_tiles(c) : NULL;
    if (reason && !may_gain_without_tiles(c)) {
        record_passed(name, order_of(c), c->at[D] ? "too small to gain" : reason);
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
        record_passed(name, order_of(c),
                      context ? libqeig()->message(context) : "libqeig did not load");
        return false;
    }
    if (context)
        record_served(name, order_of(c), context, status);
    set_integer(c, INFO, 0, status == QEIG_OK ? 0 : report_failure(c));
    report_workspace(c);
    return true;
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
    struct target target = find_target(driver->symbol, driver->named_wide, caller);
    struct driver_call c = name_arguments(driver, arguments);
    c.next = target.routine;
    c.wide = target.width == WIDTH_64;
    if (target.width == WIDTH_UNKNOWN) {
        record_passed(capital_name(driver, name), 0, "the width of its integers is not known");
        pass_on(&c);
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
    } else if (!try_to_serve(&c, may_pass)) {
        passed_array = c.at[B] ? c.at[A] : NULL;
        pass_on(&c);
        passed_array = NULL;
    }
}
