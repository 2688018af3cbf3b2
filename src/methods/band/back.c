#include "methods/band/back.h"

/* T goes with whichever of its two neighbours is smaller. */
static void reflect(mat v, mat t, mat z)
{
    mat along = mat_product(adjoint(v), z);
    v = mat_retain(v);
    if (v.rows < z.cols)
        mat_replace(&v, mat_product(v, t));
    else
        mat_replace(&along, mat_product(t, along));
    mat_multiply(-1, v, along, 1, z);
    mat_free(along);
    mat_free(v);
}

void basis_apply(const struct basis *q, bool transposed, mat z)
{
    for (int64_t k = 0; k < q->count && z.cols > 0; k++) {
        struct block_reflector block = q->blocks[transposed ? k : q->count - 1 - k];
        reflect(block.v, transposed ? adjoint(block.t) : block.t,
                mat_rows(z, z.rows - block.v.rows, block.v.rows));
    }
}

void basis_free(struct basis *q)
{
    for (int64_t k = 0; k < q->count; k++) {
        mat_free(q->blocks[k].v);
        mat_free(q->blocks[k].t);
    }
    run_free(q->blocks);
}
