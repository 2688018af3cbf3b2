#include "arguments.h"

#include <string.h>

static qeig_type type_in(const Py_buffer *view)
{
    if (strchr(view->format, 'Z'))
        return view->itemsize == 8 ? QEIG_COMPLEX_FLOAT : QEIG_COMPLEX_DOUBLE;
    return view->itemsize == 4 ? QEIG_FLOAT : QEIG_DOUBLE;
}

/* The package passes only arrays without gaps, so their shapes say where everything lies. */
static void take_array(struct argument *a)
{
    const Py_buffer *view = &a->view;
    if (a->object == Py_None || PyObject_GetBuffer(a->object, &a->view, PyBUF_RECORDS_RO) != 0)
        return;
    int64_t rows = view->ndim > 0 ? view->shape[view->ndim > 2] : 1,
            cols = view->ndim > 1 ? view->shape[view->ndim - 1] : 1;
    a->described = (qeig_matrix){type_in(view), rows, cols, view->buf, rows > 0 ? rows : 1};
    a->matrix = &a->described;
    a->data = view->buf;
    a->count = view->ndim > 2 ? view->shape[0] : 1;
    a->stride = rows * cols;
}

bool take_arguments(struct visit *visit, const char *kinds, PyObject *tuple)
{
    for (visit->taken = 0; kinds[visit->taken] && !PyErr_Occurred(); visit->taken++) {
        struct argument *a = &visit->at[visit->taken];
        char kind = kinds[visit->taken];
        *a = (struct argument){.object = PyTuple_GetItem(tuple, visit->taken)};
        if (a->object && kind == 't')
            a->text = PyBytes_AsString(a->object);
        if (a->object && kind == 'i')
            a->count = PyLong_AsLongLong(a->object);
        if (a->object && kind == 'r')
            a->real = PyFloat_AsDouble(a->object);
        if (a->object && kind == 'a')
            take_array(a);
    }
    return !PyErr_Occurred();
}

void release_arguments(struct visit *visit)
{
    for (int k = 0; k < visit->taken; k++)
        if (visit->at[k].matrix)
            PyBuffer_Release(&visit->at[k].view);
}
