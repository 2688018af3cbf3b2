/* Loops over the entrywise kernels. */
#include <string.h>

#include "codelets/cpu/kernels.h"

typedef void entry_function(ENTRY_ARGUMENTS);

/* A window that is read across its columns stays in cache for a band of this many rows. */
enum { BAND = 64 };

KERNEL void loop(entry_function *entry, const struct window *w, struct scalars p, int rows)
{
    bool crosswise = w[1].shape.down > 1 || entry == entry_mirror;
    int band = crosswise ? BAND : rows;
    for (int top = 0; top < rows; top += band)
        for (int j = 0; j < w[0].shape.cols; j++)
            for (int i = top, end = (int)least(top + band, rows); i < end; i++)
                entry(w, &p, i, j);
}

/* The copy with constant types lets the compiler drop the tests of type from the loop. */
KERNEL void loop_typed(entry_function *entry, const struct call *call, int rows, int output,
                       int input)
{
    struct window w[MAX_OPERANDS] = {call->w[0], call->w[1], call->w[2], call->w[3]};
    w[0].shape.type = output;
    w[1].shape.type = input;
    loop(entry, w, call->p, rows);
}

KERNEL qeig_status sweep(entry_function *entry, const struct call *call, bool reduces)
{
    int rows = reduces ? 1 : call->w[0].shape.rows;
    int output = call->w[0].shape.type, input = call->w[1].shape.type;
    if (output == QEIG_FLOAT && input == QEIG_FLOAT)
        loop_typed(entry, call, rows, QEIG_FLOAT, QEIG_FLOAT);
    else if (output == QEIG_DOUBLE && input == QEIG_DOUBLE)
        loop_typed(entry, call, rows, QEIG_DOUBLE, QEIG_DOUBLE);
    else
        loop_typed(entry, call, rows, output, input);
    return QEIG_OK;
}

static bool has_plain_columns(struct window w)
{
    return w.shape.down == 1 && !(w.shape.conjugate && is_complex((qeig_type)w.shape.type));
}

static void *column(struct window w, int j)
{
    w.shape.offset += j * w.shape.across;
    return first_entry(w);
}

/* C = alpha A + beta C on columns of real numbers, which the compiler vectorises. */
#define DEFINE_ADD_COLUMN(name, output, input)                                                     \
    static void name(void *to, const void *from, int64_t count, double alpha, double beta)         \
    {                                                                                              \
        typedef output target;                                                                     \
        target *c = to;                                                                            \
        const input *a = from;                                                                     \
        if (beta == 0)                                                                             \
            for (int64_t i = 0; i < count; i++)                                                    \
                c[i] = (target)(alpha * a[i]);                                                     \
        else                                                                                       \
            for (int64_t i = 0; i < count; i++)                                                    \
                c[i] = (target)(alpha * a[i] + beta * c[i]);                                       \
    }
DEFINE_ADD_COLUMN(add_float_float, float, float)
DEFINE_ADD_COLUMN(add_float_double, float, double)
DEFINE_ADD_COLUMN(add_double_float, double, float)
DEFINE_ADD_COLUMN(add_double_double, double, double)

static bool add_columns(const struct call *call)
{
    static void (*const add[2][2])(void *, const void *, int64_t, double, double) = {
        {add_float_float, add_float_double}, {add_double_float, add_double_double}};
    struct window c = call->w[0], a = call->w[1];
    qeig_type output = (qeig_type)c.shape.type, input = (qeig_type)a.shape.type;
    if (!has_plain_columns(c) || !has_plain_columns(a) || call->p.alpha.im != 0 ||
        is_complex(output) != is_complex(input))
        return false;
    int64_t count = (int64_t)c.shape.rows << is_complex(output);
    for (int j = 0; j < c.shape.cols; j++)
        add[is_double(output)][is_double(input)](column(c, j), column(a, j), count,
                                                 call->p.alpha.re, call->p.beta);
    return true;
}

static bool clear_columns(const struct call *call)
{
    struct window c = call->w[0];
    if (!has_plain_columns(c) || square(call->p.alpha) != 0 || call->p.beta != 0)
        return false;
    for (int j = 0; j < c.shape.cols; j++)
        memset(column(c, j), 0, (size_t)c.shape.rows * scalar_size((qeig_type)c.shape.type));
    return true;
}

static bool take_shortcut(enum entry_kernel which, const struct call *call)
{
    return (which == ENTRY_add && add_columns(call)) || (which == ENTRY_fill && clear_columns(call));
}

#define DEFINE_ENTRYWISE(name, reduces)                                                            \
    qeig_status cpu_##name(const struct call *call)                                                \
    {                                                                                              \
        return take_shortcut(ENTRY_##name, call) ? QEIG_OK : sweep(entry_##name, call, reduces);   \
    }
ENTRYWISE_KERNELS(DEFINE_ENTRYWISE)
