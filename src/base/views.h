/* Views of windows. */
#ifndef QEIG_BASE_VIEWS_H
#define QEIG_BASE_VIEWS_H

#include "base/entry.h"
#include "base/scalar.h"

static inline qeig_type type_of(struct window w)
{
    return (qeig_type)w.shape.type;
}

static inline struct window dense(void *data, qeig_type type, int rows, int cols)
{
    return (struct window){data, {0, 1, rows, rows, cols, (int)type, 0}};
}

static inline struct window part(struct window w, int row, int col, int rows, int cols)
{
    w.shape.offset += row * w.shape.down + col * w.shape.across;
    w.shape.rows = rows;
    w.shape.cols = cols;
    return w;
}

static inline struct window rows_of(struct window w, int first, int count)
{
    return part(w, first, 0, count, w.shape.cols);
}

static inline struct window columns_of(struct window w, int first, int count)
{
    return part(w, 0, first, w.shape.rows, count);
}

/* The adjoint. */
static inline struct window flipped(struct window w)
{
    struct shape s = w.shape;
    w.shape = (struct shape){s.offset, s.across, s.down, s.cols, s.rows, s.type, !s.conjugate};
    return w;
}

#endif
