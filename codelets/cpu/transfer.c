/* Kernels that move entries between tiles and the caller's memory. */
#include "codelets/cpu/kernels.h"

static qeig_status copy_scaled(struct window to, struct window from, const struct scalars *p)
{
    if (p->beta == 1) {
        struct call add = {.w = {to, from}, .p = {.alpha = p->alpha}};
        return cpu_add(&add);
    }
    for (int j = 0; j < to.shape.cols; j++)
        for (int i = 0; i < to.shape.rows; i++)
            put(to, i, j, scaled(p->beta, scaled(p->alpha.re, get(from, i, j))));
    return QEIG_OK;
}

qeig_status cpu_load(const struct call *call)
{
    return copy_scaled(call->w[0], call->host, &call->p);
}

qeig_status cpu_save(const struct call *call)
{
    return copy_scaled(call->host, call->w[0], &call->p);
}

/* Where a rank's k-th index from `start` on lies, counted from `start`. */
static int place(struct dealing dealing, int64_t start, int k)
{
    int64_t local = dealt_count(dealing, dealing.mine, start) + k;
    return (int)(dealt_global(dealing, dealing.mine, local) - start);
}

qeig_status cpu_deal(const struct call *call)
{
    bool to_share = call->p.extra != 0;
    struct window share = call->w[!to_share], whole = call->w[to_share];
    for (int j = 0; j < share.shape.cols; j++) {
        int col = place(call->layout.cols, call->p.col, j);
        for (int i = 0, row = 0, block_left = 0; i < share.shape.rows; i++, row++, block_left--) {
            if (block_left == 0) {
                int64_t block = call->layout.rows.block;
                row = place(call->layout.rows, call->p.row, i);
                block_left = (int)least(block - (call->p.row + row) % block, share.shape.rows);
            }
            if (to_share)
                put(share, i, j, get(whole, row, col));
            else
                put(whole, row, col, get(share, i, j));
        }
    }
    return QEIG_OK;
}
