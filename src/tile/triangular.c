/* Tiles are too large to follow a diagonal closely, so these work in thinner slabs. */
#include "tile/store.h"

enum { SLABS_IN_TILE = 3, THINNEST = 256 };

static int64_t slab_at(mat f, int64_t first)
{
    int64_t tile = rows_in_tile(f, 0), slabs = clamp(tile / THINNEST, 1, SLABS_IN_TILE);
    return least(divide_up(tile, slabs), rows_in_tile(f, first));
}

/* The columns of F in which its rows from `first` to `first + count - 1` are not all zero. */
static mat support(mat f, enum triangle shape, int64_t first, int64_t count, int64_t *from)
{
    *from = shape == UPPER ? first : 0;
    return mat_block(f, first, *from, count, (shape == LOWER ? first + count : f.cols) - *from);
}

mat mat_triangular_product(mat f, enum triangle shape, mat x)
{
    mat c = mat_like(x, f.rows, x.cols);
    for (int64_t first = 0, count, from; first < f.rows; first += count) {
        count = slab_at(f, first);
        mat slab = support(f, shape, first, count, &from);
        mat_multiply(1, slab, mat_rows(x, from, slab.cols), 0, mat_rows(c, first, count));
    }
    return c;
}

/* Of C = G F with G = F^H A, only the lower triangle is needed. For an upper F, that takes only
 * the lower triangle of G. */
mat mat_congruence(mat a, mat f, enum triangle shape)
{
    enum triangle turned = shape == FULL ? FULL : shape == LOWER ? UPPER : LOWER;
    mat g = mat_like(a, f.cols, a.cols), c = mat_new_hermitian(mat_run(a), mat_type(a), f.cols);
    for (int64_t first = 0, count, from; first < f.cols; first += count) {
        count = slab_at(adjoint(f), first);
        mat slab = support(adjoint(f), turned, first, count, &from);
        int64_t cols = shape == UPPER ? first + count : a.cols;
        mat_multiply(1, slab, mat_block(a, from, 0, slab.cols, cols), 0,
                     mat_block(g, first, 0, count, cols));
    }
    for (int64_t first = 0, count, from; first < f.cols; first += count) {
        count = slab_at(adjoint(f), first);
        mat slab = adjoint(support(adjoint(f), turned, first, count, &from));
        mat_multiply(1, mat_block(g, first, from, f.cols - first, slab.rows), slab, 0,
                     mat_block(c, first, first, f.cols - first, count));
    }
    mirror_diagonal_tiles(c);
    mat_free(g);
    return c;
}

void mat_invert_adjoint(mat x, mat l)
{
    for (int64_t first = 0, count; first < x.rows; first += count) {
        count = slab_at(x, first);
        mat_solve_adjoint(mat_block(x, first, first, count, x.cols - first),
                          mat_block(l, first, first, l.rows - first, l.cols - first));
    }
}
