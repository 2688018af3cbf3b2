/* Tiles are too large to follow a diagonal closely, so these work in thinner slabs. */
#include "tile/store.h"

static int64_t slab_at(mat f, int64_t first)
{
    int64_t tile = rows_in_tile(f, 0), slabs = clamp(tile / THINNEST_SLAB, 1, SLABS_IN_TILE);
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

mat mat_lower_triangle(mat a)
{
    mat l = mat_like(a, a.rows, a.cols);
    for (int64_t k = 0, width; k < a.cols; k += width) {
        width = columns_in_tile(l, k);
        mat_add(1, mat_block(a, k, k, a.rows - k, width), 0, mat_block(l, k, k, a.rows - k, width));
        task_submit(mat_run(a),
                    &(struct task){.codelet = CODELET_LOWER_TRIANGLE,
                                   .count = 1,
                                   .operand = {operand_at(l, k, k, width, width, UPDATE)}});
    }
    return l;
}

void mat_invert_adjoint(mat x, mat l)
{
    for (int64_t first = 0, count; first < x.rows; first += count) {
        count = slab_at(x, first);
        mat_solve_adjoint(mat_block(x, first, first, count, x.cols - first),
                          mat_block(l, first, first, l.rows - first, l.cols - first));
    }
}

/* For X and L that each lie in one tile. */
static void submit_with_factor(enum codelet codelet, mat x, mat l, bool transposed)
{
    task_submit(mat_run(x), &(struct task){.codelet = codelet,
                                           .count = 2,
                                           .operand = {whole(x, UPDATE), whole(l, READ)},
                                           .p.extra = transposed,
                                           .flops = (double)(x.rows * x.cols * l.rows)});
}

void mat_substitute(mat l, bool transposed, mat x)
{
    int64_t *starts = run_alloc(mat_run(x), l.rows + 1, sizeof *starts), slabs = 0;
    for (; starts[slabs] < l.rows; slabs++)
        starts[slabs + 1] =
            starts[slabs] + least(slab_at(l, starts[slabs]), rows_in_tile(x, starts[slabs]));
    for (int64_t step = 0; step < slabs; step++) {
        int64_t k = transposed ? slabs - 1 - step : step, first = starts[k], next = starts[k + 1];
        int64_t known = transposed ? next : 0, depth = transposed ? l.rows - next : first;
        mat rows = mat_rows(x, first, next - first),
            corner = mat_block(l, first, first, rows.rows, rows.rows);
        mat_multiply(-1, mat_block(transposed ? adjoint(l) : l, first, known, rows.rows, depth),
                     mat_rows(x, known, depth), 1, rows);
        for (int64_t j = 0; j < x.cols; j += columns_in_tile(x, j))
            submit_with_factor(CODELET_SUBSTITUTE, mat_columns(rows, j, columns_in_tile(x, j)),
                               corner, transposed);
        drop_copies(corner);
    }
    run_free(starts);
}

/* Completes the slab's diagonal block, updates what follows it, and leaves the adjoint of the panel
 * below it in `owed`, which still lacks its solve with the rest of L. */
static void reduce_slab(mat a, mat l, int64_t count, mat owed)
{
    int64_t rest = a.rows - count;
    mat a11 = mat_block(a, 0, 0, count, count), l11 = mat_block(l, 0, 0, count, count);
    mat a22 = mat_block(a, count, count, rest, rest), l21 = mat_block(l, count, 0, rest, count);
    mat a21 = mat_block(a, count, 0, rest, count);
    submit_with_factor(CODELET_STANDARD_FORM, a11, l11, false);
    if (rest == 0)
        return;
    mat half = mat_like(a, rest, count), panel = mat_copy(a21);
    mat_solve_adjoint(panel, l11);
    mat_multiply(0.5, l21, a11, 0, half);
    mat_add(-1, half, 1, panel);
    mat_multiply(-1, panel, adjoint(l21), 1, a22);
    mat_multiply(-1, l21, adjoint(panel), 1, a22);
    mat_add(-1, half, 1, panel);
    mat_add(1, adjoint(panel), 0, owed);
    mat_free(panel);
    mat_free(half);
}

/* The blocked form of LAPACK's ?sygst. Every step keeps A Hermitian. Two one-sided products do not,
 * and with an ill-conditioned L, one triangle of their result is off by far more than rounding. */
void mat_standard_form(mat a, mat l)
{
    int64_t n = a.rows;
    mat owed = mat_like(a, n, n);
    for (int64_t first = 0, count; first < n; first += count) {
        count = slab_at(l, first);
        int64_t next = first + count, rest = n - next;
        mat panel = mat_block(owed, first, next, count, rest);
        reduce_slab(mat_block(a, first, first, n - first, n - first),
                    mat_block(l, first, first, n - first, n - first), count, panel);
        mat_solve_adjoint(panel, mat_block(l, next, next, rest, rest));
        mat_add(1, adjoint(panel), 0, mat_block(a, next, first, rest, count));
    }
    mirror_diagonal_tiles(a);
    mat_free(owed);
}
