/* The reflectors of several panels, as one block for the back-transform. */
#include "codelets/chain/kit.h"

qeig_status chain_keep(const struct call *call)
{
    bool done = kit_copy(call, call->w[1], square_of(call->w[2], FACTOR_T));
    for (int k = 0, at = 0; done && k < call->more_count; at += call->more[k++].shape.cols)
        done = kit_copy(call, rows_of(call->w[0], at, call->more[k].shape.cols),
                        flipped(call->more[k]));
    return kit_status(call, done);
}

/* (I - V1 T1 V1^H) (I - V2 T2 V2^H) has the factor [T1, -T1 V1^H V2 T2; 0, T2]. */
qeig_status chain_join(const struct call *call)
{
    struct window t = call->w[0], v = call->w[1];
    int b = call->band.width, n = t.shape.rows;
    struct window gram = kit_space(call, type_of(t), n, n), half = columns_of(gram, 0, b);
    bool done = n <= b || (gram.data && kit_multiply(call, 1, flipped(columns_of(v, 0, n - b)),
                                                     columns_of(v, b, n - b), 0,
                                                     part(gram, 0, b, n - b, n - b)));
    for (int j = b; done && j < n; j += b)
        done = kit_multiply(call, 1, part(gram, 0, j, j, b), part(t, j, j, b, b), 0,
                            rows_of(half, 0, j)) &&
               kit_multiply(call, -1, part(t, 0, 0, j, j), rows_of(half, 0, j), 0,
                            part(t, 0, j, j, b));
    return kit_status(call, done);
}
