/* The compact WY form: Schreiber and Van Loan, SIAM J. Sci. Stat. Comput. 10 (1989). */
#include "methods/band/back.h"

#include "tile/placement.h"

/* Under MPI reflectors come to the vectors. Only a few probes are cheaper to send to them. */
static void reflect(struct block_reflector block, bool transposed, bool probes, mat stripe,
                    mat along, mat weights)
{
    void (*multiply)(double, mat, mat, double, mat) = probes ? mat_multiply : multiply_tiles;
    mat rows = mat_rows(stripe, stripe.rows - block.v.rows, block.v.rows);
    mat c = mat_rows(along, 0, block.v.cols), w = mat_rows(weights, 0, block.v.cols);
    multiply(1, adjoint(block.v), rows, 0, c);
    multiply(1, transposed ? adjoint(block.t) : block.t, c, 0, w);
    multiply(-1, block.v, w, 1, rows);
}

void basis_apply(const struct basis *q, bool transposed, mat z)
{
    if (z.cols == 0 || q->count == 0)
        return;
    mat along = mat_new_along(z, mat_type(z), q->blocks[0].v.cols),
        weights = mat_new_along(z, mat_type(z), along.rows);
    bool probes = rank_count(mat_run(z)) > 1 && PROBES_IN_BLOCK * z.cols <= along.rows;
    for (int64_t k = 0; k < q->count; k++) {
        struct block_reflector block = q->blocks[transposed ? k : q->count - 1 - k];
        for (int64_t j = 0, cols; j < z.cols; j += cols) {
            cols = columns_in_tile(z, j);
            reflect(block, transposed, probes, mat_columns(z, j, cols), mat_columns(along, j, cols),
                    mat_columns(weights, j, cols));
        }
        drop_copies(block.v);
        drop_copies(block.t);
    }
    mat_free(along);
    mat_free(weights);
}

/* The last block's product with the identity's columns is its own rows. */
static void reflect_unit_columns(struct block_reflector block, int64_t first, mat stripe)
{
    int64_t top = stripe.rows - block.v.rows;
    mat weights = mat_new_tile_beside(stripe, mat_type(stripe), block.v.cols, stripe.cols);
    multiply_tiles(1, block.t, adjoint(mat_rows(block.v, first - top, stripe.cols)), 0, weights);
    multiply_tiles(-1, block.v, weights, 0, mat_rows(stripe, top, block.v.rows));
    mat_shift(mat_rows(stripe, first, stripe.cols), 1);
    mat_free(weights);
}

mat basis_times(const struct basis *q, int64_t rows, int64_t cols, mat u)
{
    mat z = mat_new_stripes(mat_run(u), q->type, rows, cols);
    struct basis last = {q->blocks + q->count - 1, 1, q->type},
                 others = {q->blocks, q->count - 1, q->type};
    int64_t mixed = 0;
    while (mixed < u.cols)
        mixed += columns_in_tile(z, mixed);
    mat_add(1, u, 0, mat_block(z, 0, 0, u.rows, u.cols));
    mat_shift(mat_block(z, u.rows, u.cols, mixed - u.cols, mixed - u.cols), 1);
    mat_free(u);
    basis_apply(&last, false, mat_columns(z, 0, mixed));
    for (int64_t j = mixed; j < cols; j += columns_in_tile(z, j))
        reflect_unit_columns(*last.blocks, j, mat_columns(z, j, columns_in_tile(z, j)));
    basis_apply(&others, false, z);
    return z;
}

void basis_free(struct basis *q)
{
    for (int64_t k = 0; k < q->count; k++) {
        mat_free(q->blocks[k].v);
        mat_free(q->blocks[k].t);
    }
    run_free(q->blocks);
}
