/* Products with groups of columns, and their way to and from ordinary matrices. */
#include "codelets/cpu/vector/lanes.h"

/* Longer sums are taken in pieces, which keeps B in the cache and their rounding small. The
 * prefetcher wants a large A in few runs, or in long ones. */
static int depth_at_once(const struct group_product *p)
{
    return p->rows <= LARGEST_JOIN ? 64 : p->a_down == 1 ? LARGEST_JOIN : 3072 / GROUP;
}

/* Rows past A's last repeat it. */
KERNEL void multiply_block(const struct group_product *p, int top, int from, int depth,
                           enum product_mode mode)
{
    const double *a[ROWS_IN_BLOCK];
    const group_row *b = (const group_row *)p->b + (int64_t)from * p->b_step;
    group_row sum[ROWS_IN_BLOCK], *c = (group_row *)p->c + (int64_t)top * p->c_step;
    int64_t across = p->a_across, b_step = p->b_step, c_step = p->c_step;
    UNROLLED for (int r = 0; r < ROWS_IN_BLOCK; r++)
    {
        a[r] = p->a + least(top + r, p->rows - 1) * p->a_down + from * across;
        EACH (g)
            sum[r][g] = (vec){0};
    }
#pragma GCC unroll 2
    for (int64_t l = 0; l < depth; l++, b += b_step)
        UNROLLED for (int r = 0; r < ROWS_IN_BLOCK; r++) EACH (g) sum[r][g] +=
            a[r][l * across] * (*b)[g];
    UNROLLED for (int r = 0; r < ROWS_IN_BLOCK; r++, c += c_step) EACH (g)(*c)[g] =
        mode == PRODUCT_SETS   ? sum[r][g]
        : mode == PRODUCT_ADDS ? (*c)[g] + sum[r][g]
                               : (*c)[g] - sum[r][g];
}

KERNEL void multiply_rows(struct group_product p, int from, int depth, enum product_mode mode)
{
    for (int top = 0; top < p.rows; top += ROWS_IN_BLOCK)
        multiply_block(&p, top, from, (int)least(depth, p.depth - from), mode);
}

static void multiply(const struct group_product *p)
{
    int depth = depth_at_once(p);
    for (int from = 0; from == 0 || from < p->depth; from += depth) {
        if (p->mode == PRODUCT_SUBTRACTS)
            multiply_rows(*p, from, depth, PRODUCT_SUBTRACTS);
        else if (p->mode == PRODUCT_ADDS || from > 0)
            multiply_rows(*p, from, depth, PRODUCT_ADDS);
        else
            multiply_rows(*p, from, depth, PRODUCT_SETS);
    }
}

static void substitute(const double *u, int64_t ld, int count, bool transposed, double *group)
{
    group_row *z = (group_row *)group, row;
    for (int step = 0; step < count; step++) {
        int i = transposed ? step : count - 1 - step;
        EACH (g)
            z[i][g] = row[g] = z[i][g] * (1 / u[i + i * ld]);
        for (int k = transposed ? i + 1 : 0; k < (transposed ? count : i); k++)
            EACH (g)
                z[k][g] -= u[transposed ? i + k * ld : k + i * ld] * row[g];
    }
}

static void apply_phases(const double *phases, int n, double *group)
{
    group_row *z = (group_row *)group;
    for (int64_t i = n - 1; i >= 0; i--)
        EACH (g) {
            vec entry = z[i][g];
            z[2 * i][g] = phases[2 * i] * entry;
            z[2 * i + 1][g] = phases[2 * i + 1] * entry;
        }
}

/* Turns each column so that its peak is real and positive. */
KERNEL void orient(group_row *z, int64_t n, int64_t parts, struct finish finish)
{
    group_row level = {0}, re = {0}, im = {0}, row = {0}, size;
    for (int64_t i = 0; i < n; i++)
        EACH (g) {
            vec x = z[parts * i][g], y = parts > 1 ? z[2 * i + 1][g] : (vec){0},
                square = parts > 1 ? x * x + y * y : x * x;
            bits higher = (bits)(square > level[g]);
            level[g] = pick(higher, square * (1 + finish.tie), level[g]);
            re[g] = pick(higher, x, re[g]);
            im[g] = pick(higher, y, im[g]);
            row[g] = pick(higher, spread((double)i), row[g]);
        }
    EACH (g) {
        size[g] = parts > 1 ? roots(re[g] * re[g] + im[g] * im[g]) : magnitude(re[g]);
        re[g] /= size[g];
        im[g] /= size[g];
    }
    for (int64_t i = 0; i < n; i++)
        EACH (g) {
            vec x = z[parts * i][g], y = z[parts * i + parts - 1][g];
            bits peak = (bits)(row[g] == (double)i);
            if (parts > 1)
                z[2 * i + 1][g] = pick(peak, spread(0), y * re[g] - x * im[g]);
            z[parts * i][g] = parts > 1
                                  ? pick(peak, raised(size[g], finish.raise), x * re[g] + y * im[g])
                                  : x * re[g];
        }
}

static void store(const struct group_columns *io, int64_t step)
{
    enum { ROWS_AT_ONCE_IN_STORE = 64 };
    int64_t rows = (int64_t)io->n * io->parts;
    for (int64_t top = 0; top < rows; top += ROWS_AT_ONCE_IN_STORE) {
        int64_t end = least(rows, top + ROWS_AT_ONCE_IN_STORE);
        for (int lane = 0; lane < io->count; lane++) {
            double *restrict column = io->columns + lane * io->ld;
            const double *restrict from = io->group + lane;
#pragma GCC unroll 4
            for (int64_t i = top; i < end; i++)
                column[i] = from[i * step * GROUP];
        }
    }
}

static void finish_vectors(const struct group_columns *io, struct finish finish)
{
    group_row *z = (group_row *)io->group;
    int64_t rows = (int64_t)io->n * io->parts;
    if (io->parts > 1)
        orient(z, io->n, 2, finish);
    else
        orient(z, io->n, 1, finish);
    for (int64_t i = 0; finish.single && i < rows; i++)
        EACH (g)
            z[i][g] = rounded_to_single(z[i][g]);
    store(io, 1);
}
