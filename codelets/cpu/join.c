/* The reflectors of several panels, as one block for the back-transform. */
#include "codelets/cpu/squares.h"

qeig_status cpu_keep(const struct call *call)
{
    for (int k = 0, at = 0; k < call->more_count; at += call->more[k++].shape.cols)
        copy_window(rows_of(call->w[0], at, call->more[k].shape.cols), flipped(call->more[k]));
    copy_window(call->w[1], square_of(call->w[2], FACTOR_T));
    return QEIG_OK;
}

/* (I - V1 T1 V1^H) (I - V2 T2 V2^H) has the factor [T1, -T1 V1^H V2 T2; 0, T2]. */
qeig_status cpu_join(const struct call *call)
{
    struct window t = call->w[0], v = call->w[1];
    int b = call->band.width, n = t.shape.rows;
    char *memory =
        scratch_of(SLOT_KERNEL, dense_bytes(type_of(t), n, n) + dense_bytes(type_of(t), n, b));
    if (!memory)
        return QEIG_ERROR_MEMORY;
    struct window gram = take_dense(&memory, type_of(t), n, n),
                  half = take_dense(&memory, type_of(t), n, b);
    bool done = multiply_in(call, 1, flipped(columns_of(v, 0, n - b)), columns_of(v, b, n - b), 0,
                            part(gram, 0, b, n - b, n - b));
    for (int j = b; done && j < n; j += b)
        done =
            multiply_in(call, 1, part(gram, 0, j, j, b), part(t, j, j, b, b), 0,
                        rows_of(half, 0, j)) &&
            multiply_in(call, -1, part(t, 0, 0, j, j), rows_of(half, 0, j), 0, part(t, 0, j, j, b));
    return status_of(done);
}
