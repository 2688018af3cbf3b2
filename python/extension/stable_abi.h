/* The part of CPython's stable ABI that the extension uses. With these declarations one build
 * serves every interpreter, and needs none of them installed. The lint script compiles the
 * extension against Python's own header instead, which checks its calls. */
#ifndef QEIG_PYTHON_STABLE_ABI_H
#define QEIG_PYTHON_STABLE_ABI_H

#ifdef Py_LIMITED_API
#include <Python.h>
#else
#include <sys/types.h>

typedef ssize_t Py_ssize_t;
typedef struct PyThreadState PyThreadState;

typedef struct {
    Py_ssize_t references;
    void *type;
} PyObject;

typedef PyObject *(*PyCFunction)(PyObject *, PyObject *);

typedef struct {
    const char *ml_name;
    PyCFunction ml_meth;
    int ml_flags;
    const char *ml_doc;
} PyMethodDef;

typedef struct {
    struct {
        PyObject head;
        void *init;
        Py_ssize_t index;
        void *copy;
    } m_base;
    const char *m_name, *m_doc;
    Py_ssize_t m_size;
    PyMethodDef *m_methods;
    void *m_slots, *m_traverse, *m_clear, *m_free;
} PyModuleDef;

typedef struct {
    void *buf;
    PyObject *obj;
    Py_ssize_t len, itemsize;
    int readonly, ndim;
    char *format;
    Py_ssize_t *shape, *strides, *suboffsets;
    void *internal;
} Py_buffer;

enum {
    METH_VARARGS = 1,
    METH_NOARGS = 4,
    METH_O = 8,
    PyBUF_RECORDS_RO = 0x1C,
    PYTHON_ABI_VERSION = 3
};

#define PyModuleDef_HEAD_INIT                                                                      \
    {                                                                                              \
        .head.references = 1                                                                       \
    }
#define Py_None (&_Py_NoneStruct)

extern PyObject _Py_NoneStruct; // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
extern PyObject *PyExc_ValueError;

PyObject *PyModule_Create2(PyModuleDef *definition, int version);
PyObject *Py_BuildValue(const char *format, ...);
int PyArg_ParseTuple(PyObject *arguments, const char *format, ...);
PyObject *PyObject_CallFunction(PyObject *function, const char *format, ...);
PyObject *PyTuple_GetItem(PyObject *tuple, Py_ssize_t index);
PyObject *PyLong_FromLongLong(long long value);
long long PyLong_AsLongLong(PyObject *object);
double PyFloat_AsDouble(PyObject *object);
char *PyBytes_AsString(PyObject *object);
int PyObject_GetBuffer(PyObject *object, Py_buffer *view, int flags);
void PyBuffer_Release(Py_buffer *view);
PyObject *PyCapsule_New(void *pointer, const char *name, void (*destructor)(PyObject *));
void *PyCapsule_GetPointer(PyObject *capsule, const char *name);
void Py_DecRef(PyObject *object);
PyObject *PyErr_Occurred(void);
PyObject *PyErr_NoMemory(void);
void PyErr_SetString(PyObject *kind, const char *message);
int PyErr_CheckSignals(void);
PyThreadState *PyEval_SaveThread(void);
void PyEval_RestoreThread(PyThreadState *thread);
#endif

#endif
