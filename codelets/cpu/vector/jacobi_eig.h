/* Cyclic Jacobi on Hermitian matrices, one in each lane. */
#include "codelets/cpu/vector/jacobi.h"

/* Only the strict lower triangle of A is kept up; `d` is its diagonal. */
KERNEL bool rotate_pair(struct matrix a, group_row *d, struct matrix v, int p, int q)
{
    struct rotation r[GROUP_VECTORS];
    bits needed[GROUP_VECTORS], some = {0};
    EACH (g)
        some |= needed[g] = is_coupled(d[p][g], d[q][g], entry_of(a, q, p)[g], DBL_EPSILON / 4);
    if (!any(some))
        return false;
    EACH (g) {
        cell *coupling = &entry_of(a, q, p)[g];
        r[g] = rotation_for(d[p][g], d[q][g], *coupling, needed[g]);
        d[p][g] -= r[g].shift;
        d[q][g] += r[g].shift;
        *coupling = zero_cell();
    }
    for (int k = 0; k < p; k++)
        EACH (g)
            turn(&entry_of(a, p, k)[g], &entry_of(a, q, k)[g], r[g].c, cell_conjugate(r[g].s));
    for (int k = p + 1; k < q; k++)
        EACH (g) {
            cell y = cell_conjugate(entry_of(a, q, k)[g]);
            turn(&entry_of(a, k, p)[g], &y, r[g].c, r[g].s);
            entry_of(a, q, k)[g] = cell_conjugate(y);
        }
    for (int k = q + 1; k < a.rows; k++)
        EACH (g)
            turn(&entry_of(a, k, p)[g], &entry_of(a, k, q)[g], r[g].c, r[g].s);
    turn_columns(v, p, q, r);
    return true;
}

KERNEL void diagonalise(struct matrix a, group_row *d, struct matrix v)
{
    bool turned = true;
    set_identity(v);
    for (int sweep = 0; turned && sweep < MOST_SWEEPS; sweep++) {
        turned = false;
        for (int q = 1; q < a.rows; q++)
            for (int p = 0; p < q; p++)
                turned |= rotate_pair(a, d, v, p, q);
    }
}

KERNEL void solve_members(struct members *m, int n, entry *space, struct worst *worst)
{
    const struct batch *batch = m->batch;
    struct matrix whole = take_matrix(&space, n, n), a = take_matrix(&space, n, n),
                  v = take_matrix(&space, n, n);
    group_row *values = (group_row *)space, residual, defect;
    wholes(*places)[GROUP_VECTORS] = (void *)(values + n);
    struct stack lower = {batch->uplo == 'U' ? flipped(batch->a.first) : batch->a.first,
                          batch->a.stride};
    gather(m, lower, whole, true);
    for (int j = 0; j < n; j++) {
        EACH (g)
            values[j][g] = entry_of(whole, j, j)[g].part[RE];
        for (int i = j + 1; i < n; i++)
            EACH (g)
                entry_of(whole, j, i)[g] =
                    cell_conjugate(entry_of(a, i, j)[g] = entry_of(whole, i, j)[g]);
    }
    diagonalise(a, values, v);
    for (int j = 0; j < n; j++)
        EACH (g) {
            vec size =
                magnitude(values[j][g]); /* near the root of LEAST_COUPLING it has lost digits */
            m->sound[g] &= (bits)(size > 1e-120) | (bits)(size == 0);
            normalise_column(v, j, g, 0);
            orient_column(batch, v, (struct matrix){0}, j, g);
        }
    round_as_delivered(batch, v);
    spoil_if_faulty(batch, v);
    measure_residual(whole, v, v, values, residual);
    measure_defect(v, defect);
    judge(m, residual, defect, worst);
    rank_values(values, n, 1, places);
    scatter_values(m, values, n, places);
    scatter(m, v, batch->vectors, n, places);
}

/* The commonest orders have copies of their own, in which the loops are unrolled. */
static void jacobi(const struct batch *batch, int64_t first, int count, void *space,
                   struct worst *worst)
{
    struct members m = {.batch = batch, .first = first, .count = count};
    int n = batch->a.first.shape.rows;
    if (n == 2)
        solve_members(&m, 2, space, worst);
    else if (n == 3)
        solve_members(&m, 3, space, worst);
    else
        solve_members(&m, n, space, worst);
}
