/* The library's jobs by name. */
#include "arguments.h"

#include <math.h>
#include <string.h>

static qeig_status eig(struct visit *v, const struct argument *a)
{
    return qeig_eig_from(v->context, *a[0].text, a[1].matrix, a[2].matrix, a[3].matrix, a[4].data,
                         a[5].matrix);
}

static qeig_status eig_index(struct visit *v, const struct argument *a)
{
    return qeig_eig_index(v->context, *a[0].text, a[1].matrix, a[2].matrix, a[3].count, a[4].count,
                          a[5].data, a[6].matrix);
}

static qeig_status eig_range(struct visit *v, const struct argument *a)
{
    return qeig_eig_range(v->context, *a[0].text, a[1].matrix, a[2].matrix, a[3].real, a[4].real,
                          &v->found, a[5].data, a[6].matrix);
}

static qeig_status eig_tridiagonal(struct visit *v, const struct argument *a)
{
    return qeig_eig_tridiagonal(v->context, a[0].described.type, a[0].described.rows, a[0].data,
                                a[1].data, *a[2].text, a[3].real, a[4].real, &v->found, a[5].data,
                                a[6].matrix);
}

static qeig_status eig_batch(struct visit *v, const struct argument *a)
{
    return qeig_eig_batch(v->context, *a[0].text, a[1].matrix, a[1].stride, a[1].count, a[2].data,
                          a[3].matrix, a[3].stride, a[4].data);
}

static qeig_status svd(struct visit *v, const struct argument *a)
{
    return qeig_svd(v->context, a[0].matrix, a[1].data, a[2].matrix, a[3].matrix);
}

static qeig_status svd_full(struct visit *v, const struct argument *a)
{
    return qeig_svd_full(v->context, a[0].matrix, a[1].data, a[2].matrix, a[3].matrix);
}

static qeig_status svd_batch(struct visit *v, const struct argument *a)
{
    return qeig_svd_batch(v->context, a[0].matrix, a[0].stride, a[0].count, a[1].data, a[2].matrix,
                          a[2].stride, a[3].matrix, a[3].stride, a[4].data);
}

static qeig_status sample(struct visit *v, const struct argument *a)
{
    return qeig_sample(v->context, *a[0].text, a[1].matrix, a[2].count, a[3].data, a[4].matrix);
}

static qeig_status exponential(struct visit *v, const struct argument *a)
{
    return qeig_expm(v->context, *a[0].text, a[1].matrix, a[2].real, a[3].matrix);
}

static qeig_status projector_below(struct visit *v, const struct argument *a)
{
    return qeig_projector_below(v->context, *a[0].text, a[1].matrix, a[2].matrix, a[3].real,
                                a[4].matrix);
}

static qeig_status projector_count(struct visit *v, const struct argument *a)
{
    return qeig_projector_count(v->context, *a[0].text, a[1].matrix, a[2].matrix, a[3].count,
                                a[4].matrix);
}

static qeig_status density_at(struct visit *v, const struct argument *a)
{
    return qeig_density_at(v->context, *a[0].text, a[1].matrix, a[2].matrix, a[3].real, a[4].real,
                           a[5].matrix);
}

static qeig_status density_for(struct visit *v, const struct argument *a)
{
    return qeig_density_for(v->context, *a[0].text, a[1].matrix, a[2].matrix, a[3].real, a[4].real,
                            a[5].matrix);
}

static qeig_status function(struct visit *v, const struct argument *a)
{
    return qeig_function(v->context, *a[0].text, a[1].matrix, a[2].text, a[3].real, a[4].matrix);
}

static double evaluate(void *user, double value)
{
    struct visit *v = user;
    if (v->raised)
        return NAN;
    PyEval_RestoreThread(v->thread);
    PyObject *answer = PyObject_CallFunction(v->at[2].object, "d", value);
    double result = answer ? PyFloat_AsDouble(answer) : NAN;
    Py_DecRef(answer);
    v->raised = PyErr_Occurred() != NULL;
    v->thread = PyEval_SaveThread();
    return v->raised ? NAN : result;
}

static qeig_status function_of(struct visit *v, const struct argument *a)
{
    return qeig_function_of(v->context, *a[0].text, a[1].matrix, evaluate, v, a[3].matrix);
}

const struct job *find_job(const char *name)
{
    static const struct job jobs[] = {{"eig", "taaaaa", eig},
                                      {"eig_index", "taaiiaa", eig_index},
                                      {"eig_range", "taarraa", eig_range},
                                      {"eig_tridiagonal", "aatrraa", eig_tridiagonal},
                                      {"eig_batch", "taaaa", eig_batch},
                                      {"svd", "aaaa", svd},
                                      {"svd_full", "aaaa", svd_full},
                                      {"svd_batch", "aaaaa", svd_batch},
                                      {"sample", "taiaa", sample},
                                      {"exponential", "tara", exponential},
                                      {"projector_below", "taara", projector_below},
                                      {"projector_count", "taaia", projector_count},
                                      {"density_at", "taarra", density_at},
                                      {"density_for", "taarra", density_for},
                                      {"function", "tatra", function},
                                      {"function_of", "taoa", function_of}};
    for (size_t k = 0; k < sizeof jobs / sizeof *jobs; k++)
        if (strcmp(name, jobs[k].name) == 0)
            return &jobs[k];
    return NULL;
}
