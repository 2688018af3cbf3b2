/* libqeig_lapack: LAPACK's drivers, to link or to preload. Every argument of theirs is a pointer,
 * so a driver is described by the list of what its arguments mean. */
#ifndef QEIG_LAPACK_DRIVERS_H
#define QEIG_LAPACK_DRIVERS_H

#include <stdbool.h>

#include "base/scalar.h"
#include "lapack/linkage.h"

// clang-format off
enum role {
    END, ITYPE, JOBZ, JOBU, JOBVT, RANGE, UPLO, M, N, A, LDA, B, LDB, VL, VU, IL, IU, ABSTOL, FOUND, W, Z,
    LDZ, D, E, NZC, TRYRAC, U, LDU, VT, LDVT, ISUPPZ, WORK, LWORK, RWORK, LRWORK, IWORK, LIWORK, IFAIL, INFO, ROLE_COUNT
};
// clang-format on

enum family {
    EV,
    EVD,
    EVR,
    EVX,
    GV,
    GVD,
    GVX,
    PEV,
    PEVD,
    PEVX,
    PGV,
    PGVD,
    PGVX,
    STEVD,
    STEMR,
    SDD,
    SVD
};

enum { MOST_ARGUMENTS = 24, NAME_BYTES = 16 };

struct driver {
    const char *symbol, *name; /* the second has no suffix */
    enum family family;
    qeig_type type;
    bool two_stages, named_wide; /* the second says that its integers have 64 bits */
    void **before; /* the routine whose place it took in a trampoline's table; or NULL */
};

struct driver_call {
    const struct driver *driver;
    void *next; /* the routine that it would have reached, or NULL */
    bool wide;  /* its integers have 64 bits */
    bool next_is_mkl;
    const enum role *roles;
    void *at[ROLE_COUNT]; /* NULL for an argument that the driver lacks */
};

/* ---- course.c ---- */

/* Calls `next` with the arguments as they are named now. */
void pass_on(const struct driver_call *c);
void drive(const struct driver *driver, void *const *arguments, void *caller);

/* ---- arguments.c ---- */

bool is_taken(const struct driver *driver, enum role role);
struct driver_call name_arguments(const struct driver *driver, void *const *arguments);
int64_t integer(const struct driver_call *c, enum role role);
void set_integer(const struct driver_call *c, enum role role, int64_t index, int64_t value);
char letter(const struct driver_call *c, enum role role); /* a capital, or 0 */
double real(const struct driver_call *c, enum role role);

int64_t order_of(const struct driver_call *c); /* the number of values that the matrix has */
const char *capital_name(const struct driver *driver, char name[NAME_BYTES]);

/* 'A', 'S', 'O' or 'N', for the factor U or VT of an SVD. */
char job_for(const struct driver_call *c, enum role factor);

/* The place of the first bad argument, or 0. */
int bad_argument(const struct driver_call *c);
bool is_whole_range(const struct driver_call *c);
bool is_query(const struct driver_call *c);

/* The best sizes, for the routine that would get a call that is passed on. */
void report_workspace(const struct driver_call *c);

/* ---- packed.c ---- */

static inline bool is_packed(const struct driver_call *c)
{
    return c->at[A] && !c->at[LDA];
}

/* The same call on full copies of its packed matrices. False if there is no memory. */
bool unpack_call(const struct driver_call *c, struct driver_call *full);

/* Frees those copies; with `factored`, B's goes back first. */
void repack_call(const struct driver_call *c, const struct driver_call *full, bool factored);

/* ---- serve.c ---- */

/* Leaves the inputs as they were if it fails. */
qeig_status serve(const struct driver_call *c, qeig_context *context);

/* The positive INFO for a call that has failed, and that nobody else can take. */
int64_t report_failure(const struct driver_call *c);

#endif
