/* The compact WY form: Schreiber and Van Loan, SIAM J. Sci. Stat. Comput. 10 (1989). */
#include "methods/band/back.h"

#include "tile/placement.h"

static void reflect(struct block_reflector block, bool transposed, mat stripe, mat along,
                    mat weights)
{
    mat rows = mat_rows(stripe, stripe.rows - block.v.rows, block.v.rows);
    mat c = mat_rows(along, 0, block.v.cols), w = mat_rows(weights, 0, block.v.cols);
    multiply_tiles(1, adjoint(block.v), rows, 0, c);
    multiply_tiles(1, transposed ? adjoint(block.t) : block.t, c, 0, w);
    multiply_tiles(-1, block.v, w, 1, rows);
}

/* Rows for each stripe of Z, on its rank. */
static mat rows_for(mat z, int64_t rows)
{
    return dealt(IN_RUNS,
                 mat_new_tiled(mat_run(z), mat_type(z), rows, z.cols, rows, columns_in_tile(z, 0)));
}

void basis_apply(const struct basis *q, bool transposed, mat z)
{
    if (z.cols == 0 || q->count == 0)
        return;
    mat along = rows_for(z, q->blocks[0].v.cols), weights = rows_for(z, along.rows);
    for (int64_t k = 0; k < q->count; k++) {
        struct block_reflector block = q->blocks[transposed ? k : q->count - 1 - k];
        for (int64_t j = 0, cols; j < z.cols; j += cols) {
            cols = columns_in_tile(z, j);
            reflect(block, transposed, mat_columns(z, j, cols), mat_columns(along, j, cols),
                    mat_columns(weights, j, cols));
        }
        drop_copies(block.v);
        drop_copies(block.t);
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
