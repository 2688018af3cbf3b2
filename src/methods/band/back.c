#include "methods/band/back.h"

void basis_apply(const struct basis *q, bool transposed, mat z)
{
    int64_t widest = q->blocks[0].v.cols;
    mat along = mat_like(z, widest, z.cols), weights = mat_like(z, widest, z.cols);
    for (int64_t k = 0; k < q->count && z.cols > 0; k++) {
        struct block_reflector block = q->blocks[transposed ? k : q->count - 1 - k];
        mat rows = mat_rows(z, z.rows - block.v.rows, block.v.rows);
        mat c = mat_rows(along, 0, block.v.cols), w = mat_rows(weights, 0, block.v.cols);
        mat_multiply(1, adjoint(block.v), rows, 0, c);
        mat_multiply(1, transposed ? adjoint(block.t) : block.t, c, 0, w);
        mat_multiply(-1, block.v, w, 1, rows);
    }
    mat_free(along);
    mat_free(weights);
}

void basis_free(struct basis *q)
{
    for (int64_t k = 0; k < q->count; k++) {
        mat_free(q->blocks[k].v);
        mat_free(q->blocks[k].t);
    }
    run_free(q->blocks);
}
