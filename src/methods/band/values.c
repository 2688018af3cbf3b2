#include "methods/band/values.h"

#include "tile/band_tasks.h"

static mat row_in_parts(struct run *run, int64_t count)
{
    return dealt(IN_TURN, mat_new_tiled(run, QEIG_DOUBLE, 1, count, 1, VALUES_IN_TASK));
}

/* Takes each part of the row, with the piece of T that it belongs to. */
static void for_each_part(const struct band *b, mat tridiagonal, mat row, bool counting)
{
    for (const int64_t *start = b->starts; start < b->starts + b->pieces; start++) {
        mat piece = mat_columns(tridiagonal, *start, start[1] - *start);
        for (int64_t j = *start, count; j < start[1]; j += count) {
            count = least(columns_in_tile(row, j), start[1] - j);
            if (counting)
                submit_sturm(mat_columns(row, j, count), piece);
            else
                submit_bisect(
                    mat_columns(row, j, count), piece,
                    (struct bisection_arguments){j - *start, b->keeps_grading ? 1e-13 : 1});
        }
    }
}

double *bisect_pieces(const struct band *b, mat tridiagonal)
{
    struct run *run = mat_run(tridiagonal);
    run_stage(run, STAGE_VALUES);
    mat row = row_in_parts(run, b->order);
    for_each_part(b, tridiagonal, row, false);
    double *found = mat_take(row), *values = run_alloc(run, b->n, sizeof *values);
    for (int64_t k = 0; k < b->n; k++)
        values[k] = k < b->order ? found[k] : b->flat * b->scale;
    for (const int64_t *start = b->starts; start < b->starts + b->pieces; start++)
        for (int64_t k = *start + 1; k < start[1]; k++)
            values[k] = fmax(values[k], values[k - 1]); /* rounding can swap neighbours */
    run_free(found);
    return values;
}

static double *count_below(const struct band *b, mat tridiagonal, mat values, double offset)
{
    mat points = row_in_parts(mat_run(values), b->order);
    mat_add(1, values, 0, points);
    mat_fill(points, offset, 1);
    for_each_part(b, tridiagonal, points, true);
    return mat_take(points);
}

void confirm_ranks(const struct band *b, mat tridiagonal, const double *values, double margin)
{
    struct run *run = mat_run(tridiagonal);
    mat row = mat_from_numbers(run, values, 1, b->order);
    double *before = count_below(b, tridiagonal, row, -margin),
           *after = count_below(b, tridiagonal, row, margin);
    for (const int64_t *start = b->starts; start < b->starts + b->pieces; start++)
        for (int64_t k = *start; k < start[1]; k++)
            if (before[k] > (double)(k - *start) || after[k] <= (double)(k - *start))
                run_fail(run, QEIG_ERROR_ACCURACY, "Sturm counts do not confirm the eigenvalues");
    run_free(before);
    run_free(after);
    mat_free(row);
}
