/* One-sided Jacobi, a matrix in each lane: rotations make the columns of W = A V orthogonal.
 * Hestenes, J. SIAM 6 (1958). */
#include "codelets/cpu/vector/jacobi.h"

/* A column this short, squared, is rounding noise that would shrink for ever. */
#define VANISHED 1e-120

KERNEL bool orthogonalise_pair(struct matrix w, struct matrix v, int p, int q)
{
    struct rotation r[GROUP_VECTORS];
    group_row first, second;
    cell coupling[GROUP_VECTORS];
    bits needed[GROUP_VECTORS], some = {0};
    EACH (g) {
        first[g] = inner_product(w, p, p, g).part[RE];
        second[g] = inner_product(w, q, q, g).part[RE];
        coupling[g] = inner_product(w, q, p, g);
        some |= needed[g] = is_coupled(first[g], second[g], coupling[g], 2 * DBL_EPSILON) &
                            (bits)(first[g] > VANISHED) & (bits)(second[g] > VANISHED);
    }
    if (!any(some))
        return false;
    EACH (g)
        r[g] = rotation_for(first[g], second[g], coupling[g], needed[g]);
    turn_columns(w, p, q, r);
    turn_columns(v, p, q, r);
    return true;
}

/* In the `missing` lanes, column j of U is zero. It becomes the unit vector that the others leave
 * most of, made orthogonal to them. `fresh` is room for a column. */
static void complete_column(struct matrix u, struct matrix fresh, int j, int g, bits missing)
{
    vec least_taken = spread(INFINITY), row = {0};
    for (int i = 0; i < u.rows; i++) {
        vec taken = {0};
        for (int k = 0; k < u.cols; k++)
            taken = real_dot(taken, entry_of(u, i, k)[g], entry_of(u, i, k)[g]);
        row = pick((bits)(taken < least_taken), spread(i), row);
        least_taken = pick((bits)(taken < least_taken), taken, least_taken);
    }
    for (int i = 0; i < u.rows; i++)
        fresh.at[i][g] = make_cell(pick((bits)(row == (double)i), spread(1), spread(0)), spread(0));
    for (int k = 0; k < 2 * u.cols; k++) {
        cell along = zero_cell();
        for (int i = 0; i < u.rows; i++)
            along = plus_dot(along, entry_of(u, i, k % u.cols)[g], fresh.at[i][g]);
        for (int i = 0; i < u.rows; i++)
            fresh.at[i][g] = minus_product(fresh.at[i][g], along, entry_of(u, i, k % u.cols)[g]);
    }
    normalise_column(fresh, 0, g, 0);
    for (int i = 0; i < u.rows; i++)
        UNROLLED for (int k = 0; k < PARTS; k++) entry_of(u, i, j)[g].part[k] =
            pick(missing, fresh.at[i][g].part[k], entry_of(u, i, j)[g].part[k]);
}

/* A = U diag(values) V^H, for an A that is not wide. U may have more columns than A. */
KERNEL void decompose(struct matrix a, struct matrix u, struct matrix v, group_row *values,
                      struct matrix fresh)
{
    bool turned = true;
    memset(u.at, 0, sizeof(entry) * (size_t)(u.rows * u.cols));
    memcpy(u.at, a.at, sizeof(entry) * (size_t)(a.rows * a.cols));
    set_identity(v);
    for (int sweep = 0; turned && sweep < MOST_SWEEPS; sweep++) {
        turned = false;
        for (int q = 1; q < a.cols; q++)
            for (int p = 0; p < q; p++)
                turned |= orthogonalise_pair(u, v, p, q);
    }
    for (int j = 0; j < a.cols; j++)
        EACH (g)
            values[j][g] = normalise_column(u, j, g, VANISHED) / normalise_column(v, j, g, 0);
    for (int j = 0; j < u.cols; j++)
        for (int g = 0; g < GROUP_VECTORS; g++) {
            bits missing = (bits)(inner_product(u, j, j, g).part[RE] == 0);
            if (any(missing))
                complete_column(u, fresh, j, g, missing);
        }
}

/* A wide matrix is taken as its adjoint, whose factors are swapped. */
KERNEL void decompose_members(struct members *m, int rows, int cols, entry *space,
                              struct worst *worst)
{
    const struct batch *batch = m->batch;
    bool wide = batch->a.first.shape.rows < batch->a.first.shape.cols;
    struct stack tall = {wide ? flipped(batch->a.first) : batch->a.first, batch->a.stride};
    struct stack left = wide ? batch->right : batch->vectors,
                 right = wide ? batch->vectors : batch->right;
    struct matrix a = take_matrix(&space, rows, cols), v = take_matrix(&space, cols, cols),
                  fresh = take_matrix(&space, rows, 1);
    struct matrix u =
        take_matrix(&space, rows,
                    rows > cols && left.first.data && left.first.shape.cols >= rows ? rows : cols);
    group_row *values = (group_row *)space, residual, defect, other;
    wholes(*places)[GROUP_VECTORS] = (void *)(values + cols);
    gather(m, tall, a, false);
    decompose(a, u, v, values, fresh);
    for (int j = 0; j < cols; j++)
        EACH (g)
            orient_column(batch, wide ? u : v, wide ? v : u, j, g);
    round_as_delivered(batch, u);
    round_as_delivered(batch, v);
    spoil_if_faulty(batch, v);
    measure_residual(a, v, u, values, residual);
    measure_defect(u, defect);
    measure_defect(v, other);
    EACH (g)
        defect[g] = larger(other[g], defect[g]);
    judge(m, residual, defect, worst);
    rank_values(values, cols, -1, places);
    scatter_values(m, values, cols, places);
    scatter(m, u, left, cols, places);
    scatter(m, v, right, cols, places);
}

static void jacobi_svd(const struct batch *batch, int64_t first, int count, void *space,
                       struct worst *worst)
{
    struct members m = {.batch = batch, .first = first, .count = count};
    struct shape s = batch->a.first.shape;
    if (s.rows == 3 && s.cols == 3)
        decompose_members(&m, 3, 3, space, worst);
    else
        decompose_members(&m, (int)most(s.rows, s.cols), (int)least(s.rows, s.cols), space, worst);
}
