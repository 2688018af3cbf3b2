/* qeig._core: contexts, and calls without the GIL that Ctrl-C can stop. */
#include "arguments.h"

#include "base/clock.h"

static const char CAPSULE[] = "qeig.context";

/* The last context to go that had workers, which keeps them asleep. The GIL guards it. */
static qeig_context *keeper;

static void keep(qeig_context *context)
{
    qeig_destroy(keeper);
    keeper = context;
}

static void retire(PyObject *capsule)
{
    qeig_context *context = PyCapsule_GetPointer(capsule, CAPSULE);
    (qeig_figure(context, "keeps_workers") == 1 ? keep : qeig_destroy)(context);
}

static PyObject *stop_workers(PyObject *module, PyObject *nothing)
{
    (void)module, (void)nothing;
    keep(NULL);
    return Py_BuildValue("");
}

static PyObject *create(PyObject *module, PyObject *nothing)
{
    (void)module, (void)nothing;
    qeig_context *context = qeig_create();
    return context ? PyCapsule_New(context, CAPSULE, retire) : PyErr_NoMemory();
}

static PyObject *set(PyObject *module, PyObject *arguments)
{
    (void)module;
    PyObject *capsule = NULL;
    const char *name = NULL, *value = NULL;
    if (!PyArg_ParseTuple(arguments, "Oss", &capsule, &name, &value))
        return NULL;
    return PyLong_FromLongLong(qeig_set(PyCapsule_GetPointer(capsule, CAPSULE), name, value));
}

static PyObject *figure(PyObject *module, PyObject *arguments)
{
    (void)module;
    PyObject *capsule = NULL;
    const char *name = NULL;
    if (!PyArg_ParseTuple(arguments, "Os", &capsule, &name))
        return NULL;
    return Py_BuildValue("d", qeig_figure(PyCapsule_GetPointer(capsule, CAPSULE), name));
}

static PyObject *message(PyObject *module, PyObject *capsule)
{
    (void)module;
    return Py_BuildValue("y", qeig_message(PyCapsule_GetPointer(capsule, CAPSULE)));
}

static PyObject *report(PyObject *module, PyObject *capsule)
{
    (void)module;
    const char *text = qeig_report(PyCapsule_GetPointer(capsule, CAPSULE));
    return text ? Py_BuildValue("y", text) : PyErr_NoMemory();
}

static PyObject *version(PyObject *module, PyObject *nothing)
{
    (void)module, (void)nothing;
    return Py_BuildValue("s", qeig_version());
}

/* Python runs its signal handlers only when it is asked to. Taking the GIL may take milliseconds.
 */
static int look_for_signals(void *user, const char *stage, double fraction)
{
    (void)stage, (void)fraction;
    struct visit *v = user;
    double now = clock_seconds();
    if (v->last_look == 0)
        v->last_look = now;
    if (!v->raised && now > v->last_look + 0.05) {
        PyEval_RestoreThread(v->thread);
        v->raised = PyErr_CheckSignals() != 0;
        v->thread = PyEval_SaveThread();
        v->last_look = now;
    }
    return v->raised;
}

/* The status, plus WIDENED if the default delta was. */
enum { WIDENED = 64 };

static int run(struct visit *v, const struct job *job)
{
    v->thread = PyEval_SaveThread();
    qeig_on_progress(v->context, look_for_signals, v);
    int outcome = (int)job->run(v, v->at);
    outcome += qeig_figure(v->context, "delta_widened") == 1 ? WIDENED : 0;
    PyEval_RestoreThread(v->thread);
    return outcome;
}

/* call(context, name, arguments) */
static PyObject *call(PyObject *module, PyObject *arguments)
{
    (void)module;
    PyObject *capsule = NULL, *tuple = NULL;
    const char *name = NULL;
    if (!PyArg_ParseTuple(arguments, "OsO", &capsule, &name, &tuple))
        return NULL;
    const struct job *job = find_job(name);
    if (!job) {
        PyErr_SetString(PyExc_ValueError, "there is no such job");
        return NULL;
    }
    struct visit v = {.context = PyCapsule_GetPointer(capsule, CAPSULE)};
    int outcome = take_arguments(&v, job->kinds, tuple) ? run(&v, job) : 0;
    release_arguments(&v);
    return PyErr_Occurred() ? NULL : PyLong_FromLongLong(outcome);
}

__attribute__((visibility("default"))) PyObject *
PyInit__core(void); // NOLINT(bugprone-reserved-identifier)

PyObject *PyInit__core(void) // NOLINT(bugprone-reserved-identifier)
{
    static PyMethodDef methods[] = {{"call", call, METH_VARARGS, NULL},
                                    {"create", create, METH_NOARGS, NULL},
                                    {"figure", figure, METH_VARARGS, NULL},
                                    {"message", message, METH_O, NULL},
                                    {"report", report, METH_O, NULL},
                                    {"set", set, METH_VARARGS, NULL},
                                    {"stop_workers", stop_workers, METH_NOARGS, NULL},
                                    {"version", version, METH_NOARGS, NULL},
                                    {0}};
    static PyModuleDef definition = {.m_base = PyModuleDef_HEAD_INIT,
                                     .m_name = "qeig._core",
                                     .m_size = -1,
                                     .m_methods = methods};
    return PyModule_Create2(&definition, PYTHON_ABI_VERSION);
}
