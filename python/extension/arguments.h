/* Python's objects as the arguments of the library's jobs. */
#ifndef QEIG_PYTHON_ARGUMENTS_H
#define QEIG_PYTHON_ARGUMENTS_H

#include "stable_abi.h"

#include <stdbool.h>

#include "qeig.h"

enum { MOST_ARGUMENTS = 8 };

struct argument {
    Py_buffer view;
    qeig_matrix described;
    const qeig_matrix *matrix; /* NULL for None, like `data` */
    void *data;
    int64_t count, stride; /* of a stack's matrices; `count` is also a whole number's value */
    double real;
    const char *text;
    PyObject *object;
};

/* A call in progress, without the GIL. */
struct visit {
    qeig_context *context;
    PyThreadState *thread;
    struct argument at[MOST_ARGUMENTS];
    int taken;
    int64_t found; /* values, if the job counts them */
    bool raised;   /* Python has an exception waiting */
    double last_look;
};

struct job {
    const char *name;
    /* A letter for each argument: t for bytes, i for a whole number, r for a real one, a for an
     * array or None, and o for any object. An array's last two dimensions are in Fortran's order.
     */
    const char *kinds;
    qeig_status (*run)(struct visit *visit, const struct argument *at);
};

/* NULL if there is none of that name. */
const struct job *find_job(const char *name);

/* False with an exception set. Either way they must be released. */
bool take_arguments(struct visit *visit, const char *kinds, PyObject *tuple);
void release_arguments(struct visit *visit);

#endif
