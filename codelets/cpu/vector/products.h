/* Products that pack one factor only, for the type REAL. */
#include <string.h>

#include "codelets/cpu/vector/names.h"

typedef REAL vec __attribute__((vector_size(VECTOR_BYTES)));
typedef REAL loose_vec __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));

/* A block of C fills three quarters of the registers. */
enum {
    LANES = VECTOR_BYTES / sizeof(REAL),
    TALL = VECTOR_BYTES == 64 ? 4 : 2,
    WIDE = 6,
    LINE = 64 / sizeof(REAL)
};

/* ---- Packing ---- */

static void pack_columns(vec *to, int64_t depth, const REAL *a, int64_t across, int rows, int cols,
                         int step, vec factor)
{
    for (int l = 0; l < cols; l++, a += across, to += step) {
        int v = 0;
        for (; (v + 1) * LANES <= rows; v++)
            to[v * depth] = factor * *(const loose_vec *)(a + (int64_t)v * LANES);
        if (v * LANES < rows) {
            vec last = {0};
            memcpy(&last, a + (int64_t)v * LANES, (size_t)(rows - v * LANES) * sizeof *a);
            to[v * depth] = factor * last;
        }
    }
}

/* For an adjoint, whose rows are contiguous. An entry has `parts` numbers. */
KERNEL void pack_rows(vec *to, int64_t depth, const REAL *a, int64_t down, int rows, int cols,
                      int step, vec factor, int parts)
{
    for (int top = 0; top < rows; top += LANES, to += depth) {
        const REAL *row[LANES];
        vec present = factor;
        for (int k = 0; k < LANES; k++) {
            row[k] = a + least(top + k, rows - 1) / parts * down + k % parts;
            present[k] *= (REAL)(top + k < rows);
        }
        for (int64_t l = 0; l < cols; l++) {
            vec column = {0};
            UNROLLED for (int k = 0; k < LANES; k++) column[k] = row[k][l * parts];
            to[l * step] = present * column;
        }
    }
}

static void add_turned_columns(vec *packed, int64_t count)
{
    for (vec *pair = packed; pair < packed + 2 * count; pair += 2) {
        vec turned = {0};
        UNROLLED for (int k = 0; k < LANES; k++) turned[k] =
            k % 2 ? (*pair)[k - 1] : -(*pair)[k + 1];
        pair[1] = turned;
    }
}

static void pack(void *packed, int64_t stride, struct window a, double alpha, bool expand)
{
    struct shape s = a.shape;
    int parts = 1 + is_complex((qeig_type)s.type), step = expand ? parts : 1, rows = s.rows * parts;
    const REAL *first = (const REAL *)a.data + s.offset * parts;
    int64_t depth = stride / LANES;
    vec factor = {0};
    for (int k = 0; k < LANES; k++)
        factor[k] = (REAL)(s.conjugate && k % parts ? -alpha : alpha);
    if (s.down == 1)
        pack_columns(packed, depth, first, s.across * parts, rows, s.cols, step, factor);
    else if (parts == 1)
        pack_rows(packed, depth, first, s.down, rows, s.cols, step, factor, 1);
    else
        pack_rows(packed, depth, first, 2 * s.down, rows, s.cols, step, factor, 2);
    for (int v = 0; step == 2 && v * LANES < rows; v++)
        add_turned_columns((vec *)packed + v * depth, s.cols);
}

/* ---- Multiplying ---- */

struct block {
    const vec *a;
    const REAL *b;
    REAL *c;
    int64_t a_stride, b_stride, c_across;
    int depth;
    REAL beta;
};

KERNEL void multiply_block(struct block k, int tall, int wide, bool b_by_columns)
{
    vec sum[WIDE][TALL];
    UNROLLED for (int j = 0; j < wide; j++) UNROLLED for (int v = 0; v < tall; v++) sum[j][v] =
        (vec){0};
    int64_t down = b_by_columns ? 1 : k.b_stride, across = b_by_columns ? k.b_stride : 1;
#pragma GCC unroll 4
    for (int l = 0; l < k.depth; l++) {
        UNROLLED for (int j = 0; j < wide; j++) UNROLLED for (int v = 0; v < tall; v++) sum[j][v] +=
            k.a[v * k.a_stride + l] * k.b[l * down + j * across];
    }
    UNROLLED for (int j = 0; j < wide; j++)
    {
        loose_vec *c = (loose_vec *)(k.c + j * k.c_across);
        UNROLLED for (int v = 0; v < tall; v++) c[v] =
            k.beta == 0 ? sum[j][v] : sum[j][v] + k.beta * c[v];
    }
}

/* Fewer rows than a vector has. */
KERNEL void multiply_edge(struct block k, int rows, int wide, bool b_by_columns)
{
    REAL sums[WIDE][LANES];
    struct block into_sums = k;
    into_sums.c = sums[0];
    into_sums.c_across = LANES;
    into_sums.beta = 0;
    multiply_block(into_sums, 1, wide, b_by_columns);
    for (int j = 0; j < wide; j++)
        for (int i = 0; i < rows; i++) {
            REAL *c = k.c + i + j * k.c_across;
            *c = k.beta == 0 ? sums[j][i] : sums[j][i] + k.beta * *c;
        }
}

KERNEL void step_down(struct block *k, int *rows, int vectors)
{
    k->a += vectors * k->a_stride;
    k->c += (int64_t)vectors * LANES;
    *rows -= vectors * LANES;
}

/* While these columns are at work, the next ones of C come in from memory. */
KERNEL void multiply_columns(struct block k, int rows, int wide, bool b_by_columns)
{
    for (; rows >= TALL * LANES; step_down(&k, &rows, TALL)) {
        UNROLLED for (int j = wide; j < 2 * wide; j++)
            UNROLLED for (int i = 0; i < TALL * LANES; i += LINE)
                __builtin_prefetch(k.c + i + j * k.c_across, 1, 2);
        multiply_block(k, TALL, wide, b_by_columns);
    }
    if (TALL > 3 && rows >= 3 * LANES) {
        multiply_block(k, TALL - 1, wide, b_by_columns);
        step_down(&k, &rows, 3);
    }
    if (TALL > 2 && rows >= 2 * LANES) {
        multiply_block(k, 2, wide, b_by_columns);
        step_down(&k, &rows, 2);
    }
    if (rows >= LANES) {
        multiply_block(k, 1, wide, b_by_columns);
        step_down(&k, &rows, 1);
    }
    if (rows > 0)
        multiply_edge(k, rows, wide, b_by_columns);
}

KERNEL void multiply_all(const struct packed_product *p, bool b_by_columns)
{
    struct block k = {p->a,
                      p->b,
                      p->c,
                      p->a_stride / LANES,
                      b_by_columns ? p->b_across : p->b_down,
                      p->c_across,
                      p->depth,
                      (REAL)p->beta};
    for (int left = p->cols, wide; left > 0; left -= wide) {
        if (left >= WIDE && left != WIDE + 2)
            multiply_columns(k, p->rows, wide = WIDE, b_by_columns);
        else if (left >= 4)
            multiply_columns(k, p->rows, wide = 4, b_by_columns);
        else
            multiply_columns(k, p->rows, wide = 1, b_by_columns);
        k.b += wide * p->b_across;
        k.c += wide * p->c_across;
    }
}

static void multiply(const struct packed_product *p)
{
    if (p->b_down == 1)
        multiply_all(p, true);
    else
        multiply_all(p, false);
}

/* ---- Summing ---- */

static void accumulate(void *to, const void *from, int rows, int cols, bool fold)
{
    REAL *restrict c = to;
    const REAL *restrict a = from;
    for (int64_t i = 0; !fold && i < (int64_t)rows * cols; i++)
        c[i] += a[i];
    for (int j = 0; fold && j < cols; j++, c += rows, a += 2 * (int64_t)rows)
        for (int i = 0; i < rows; i += 2) {
            c[i] += a[i] + a[rows + i + 1];
            c[i + 1] += a[i + 1] - a[rows + i];
        }
}
