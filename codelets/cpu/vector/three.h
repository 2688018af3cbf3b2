/* A complex product in three real ones, for the type REAL. With A = P + i Q and B = R + i S,
 *     Re AB = P R - Q S,   Im AB = (P + Q) (R + S) - P R - Q S.
 * B is split and C is joined a few columns at a time, so neither leaves the cache for that. */
#include "codelets/cpu/vector/thin.h"

enum { PLANES = 3, GROUP = TALL * LANES };

/* WIDE columns of B and of the three products, and all of A, each as three real planes. */
struct planes {
    vec *a;
    REAL *b, *c;
    int64_t rows, depth; /* as stored: whole groups, and whole vectors */
};

KERNEL void split_vector(REAL *restrict re, REAL *restrict im, REAL *restrict both,
                         const REAL *restrict z, int count)
{
    for (int64_t k = 0; k < count; k++) {
        re[k] = z[2 * k];
        im[k] = z[2 * k + 1];
        both[k] = z[2 * k] + z[2 * k + 1];
    }
}

static void split_column(REAL *to, int64_t apart, const REAL *z, int count)
{
    for (; count >= LANES; count -= LANES, to += LANES, z += 2 * (int64_t)LANES)
        split_vector(to, to + apart, to + 2 * apart, z, LANES);
    split_vector(to, to + apart, to + 2 * apart, z, count);
}

KERNEL void join_vector(REAL *restrict z, REAL beta, const REAL *restrict from, int64_t apart,
                        int count)
{
    for (int64_t k = 0; beta == 0 && k < 2 * (int64_t)count; k++)
        z[k] = 0;
    for (int64_t k = 0; k < count; k++) {
        z[2 * k] = beta * z[2 * k] + (from[k] - from[apart + k]);
        z[2 * k + 1] = beta * z[2 * k + 1] + (from[2 * apart + k] - from[k] - from[apart + k]);
    }
}

static void join_column(REAL *z, REAL beta, const REAL *from, int64_t apart, int count)
{
    for (; count >= LANES; count -= LANES, from += LANES, z += 2 * (int64_t)LANES)
        join_vector(z, beta, from, apart, LANES);
    join_vector(z, beta, from, apart, count);
}

static REAL *column_of(struct window w, int64_t j)
{
    return (REAL *)w.data + 2 * (w.shape.offset + j * w.shape.across);
}

static void pack_planes(const struct planes *p, struct window a, REAL alpha)
{
    int64_t apart = p->rows * p->depth;
    REAL sign = a.shape.conjugate ? -alpha : alpha;
    for (int64_t top = 0; top < p->rows; top += LANES) {
        for (int64_t l = 0; l < a.shape.cols; l++) {
            REAL *to = (REAL *)p->a + top * p->depth + l * LANES;
            for (int64_t k = 0; k < LANES; k++) {
                const REAL *z =
                    column_of(a, l) + 2 * least(top + k, a.shape.rows - 1) * a.shape.down;
                to[k] = alpha * z[0];
                to[apart + k] = sign * z[1];
                to[2 * apart + k] = to[k] + to[apart + k];
            }
        }
    }
}

/* The columns from `first` on come in from memory, `count` lines of each for every step. */
KERNEL void fetch_ahead(struct window w, int first, int64_t step, int64_t count)
{
    for (int j = first; j < first + WIDE; j++)
        for (int64_t line = step * count; line < (step + 1) * count; line++)
            __builtin_prefetch(column_of(w, j) + least(line * LINE, 2 * w.shape.rows - 1), 0, 2);
}

static void multiply_planes(const struct planes *p, struct window b, struct window c, int first)
{
    int64_t groups = p->rows / GROUP, steps = PLANES * groups;
    int64_t b_lines = divide_up(2 * p->depth + LINE, LINE * steps),
            c_lines = divide_up(2 * p->rows + LINE, LINE * steps);
    for (int64_t plane = 0, step = 0; plane < PLANES; plane++) {
        for (int64_t top = 0; top < p->rows; top += GROUP, step++) {
            fetch_ahead(b, first + WIDE, step, b_lines);
            fetch_ahead(c, first, step, c_lines);
            multiply_block((struct block){p->a + (plane * p->rows + top) / LANES * p->depth,
                                          p->b + plane * WIDE * p->depth,
                                          p->c + plane * WIDE * p->rows + top, p->depth, p->depth,
                                          p->rows, b.shape.rows, 0},
                           TALL, WIDE, true);
        }
    }
}

static void multiply_in_three(double alpha, struct window a, struct window b, double beta,
                              struct window c, void *space)
{
    struct planes p = {space, .rows = divide_up(a.shape.rows, GROUP) * GROUP,
                       divide_up(a.shape.cols, LANES) * LANES};
    p.b = (REAL *)space + PLANES * p.rows * p.depth;
    p.c = p.b + p.depth * PLANES * WIDE;
    pack_planes(&p, a, (REAL)alpha);
    for (int first = 0; first < c.shape.cols; first += WIDE) {
        for (int j = 0; j < WIDE; j++)
            split_column(p.b + j * p.depth, WIDE * p.depth,
                         column_of(b, least(first + j, b.shape.cols - 1)), b.shape.rows);
        multiply_planes(&p, b, c, first);
        for (int j = 0; j < WIDE && first + j < c.shape.cols; j++)
            join_column(column_of(c, first + j), (REAL)beta, p.c + j * p.rows, WIDE * p.rows,
                        c.shape.rows);
    }
}
