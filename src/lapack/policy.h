/* How the drivers of LAPACK and of ScaLAPACK use qeig. */
#ifndef QEIG_LAPACK_POLICY_H
#define QEIG_LAPACK_POLICY_H

#include "base/scalar.h"

/* Has the user asked that no call go on to the program's own library? */
bool passing_is_off(void);

/* Or that every call does, to time that library? */
bool passes_all(void);

/* If the user has set a leaf, qeig is wanted above it. Else this is 0. */
int64_t users_leaf(void);

struct DESIGNATED promise {
    qeig_type type;
    int64_t n, overlap_type; /* 0 without an overlap */
    bool may_pass;
    bool only_if_small; /* the tiled path would be no gain */
};

void ask_for_lapacks_promise(qeig_context *context, struct promise promise);

/* This thread's context, which has been asked for the promise; NULL if there is no memory. */
qeig_context *context_for(struct promise promise);

/* Destroys a context, or keeps it in place of the last, so that StarPU need not start again. */
void retire_context(void *context);

void store_real(void *array, qeig_type type, int64_t k, double value);

#endif
