/* Loops over the entrywise kernels. */
#include "codelets/cpu/columns.h"

typedef void entry_function(ENTRY_ARGUMENTS);

/* A window that is read across its columns stays in cache for a band of this many rows. */
enum { BAND = 32 };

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

#define DEFINE_ENTRYWISE(name, reduces)                                                            \
    qeig_status cpu_##name(const struct call *call)                                                \
    {                                                                                              \
        return run_by_columns(ENTRY_##name, call) ? QEIG_OK : sweep(entry_##name, call, reduces);  \
    }
ENTRYWISE_KERNELS(DEFINE_ENTRYWISE)
