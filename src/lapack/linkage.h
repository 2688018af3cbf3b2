/* libqeig is loaded at the first call that needs it, and privately. So a program that has no such
 * call pays nothing, and BLIS and our LAPACK never take the place of the program's own. */
#ifndef QEIG_LAPACK_LINKAGE_H
#define QEIG_LAPACK_LINKAGE_H

#include "base/scalar.h"

#define USED_FUNCTIONS(X)                                                                          \
    X(create)                                                                                      \
    X(destroy)                                                                                     \
    X(set_number)                                                                                  \
    X(message)                                                                                     \
    X(figure)                                                                                      \
    X(eig)                                                                                         \
    X(eig_index) X(eig_range) X(eig_tridiagonal) X(svd) X(svd_full) X(distribute) X(standard_form)
#define AS_MEMBER(name) __typeof__(qeig_##name) *name; // NOLINT(bugprone-macro-parentheses)

struct library {
    USED_FUNCTIONS(AS_MEMBER)
};

/* NULL if it cannot be loaded. */
const struct library *libqeig(void);

/* What a call would have reached without us; or else libqeig's own LAPACK, or no routine. */
struct target {
    void *routine;
    enum width { WIDTH_UNKNOWN, WIDTH_32, WIDTH_64 } width; /* of its integers */
    bool is_mkl;
    bool calls_itself; /* the caller is in the same library */
};

/* A process may hold several LAPACKs, so the answer depends on the caller. */
struct target find_target(const char *symbol, bool named_wide, void *caller);

struct forward {
    const char *name;
    void *ours, **before;
};

/* Does nothing if libblastrampoline has no such routine with 64-bit integers, or has ours. */
void put_in_trampoline(void *library, const struct forward *forward);

/* A routine of the LAPACK that libqeig links, whose integers have 32 bits; or NULL. */
void *own_lapack(const char *symbol);

/* Is this one of libqeig's own calls of LAPACK? */
bool is_inside_libqeig(void *caller);

#endif
