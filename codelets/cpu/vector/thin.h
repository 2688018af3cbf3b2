/* Products of a large matrix with a few columns, for the type REAL. They are bound by memory, so
 * the matrix is read once, column by column, and nothing is packed. */
#include "codelets/cpu/vector/products.h"

enum { STREAMS = 8, DOTTED = 3 };

KERNEL vec vector_at(const REAL *x)
{
    return *(const loose_vec *)x;
}

/* Rows i to i + 2 LANES - 1 of C += A B, for `depth` columns of A. */
KERNEL void add_thin_block(const struct thin_product *p, const REAL *a, const REAL *b, REAL *c,
                           int depth)
{
    vec sum[THIN_GROUP][2];
    UNROLLED for (int64_t j = 0; j < THIN_GROUP; j++) UNROLLED for (int64_t v = 0; v < 2; v++)
        sum[j][v] = vector_at(c + j * p->rows + v * LANES);
    for (int l = 0; l < depth; l++, a += p->a_across)
        UNROLLED for (int64_t j = 0; j < THIN_GROUP; j++) UNROLLED for (int64_t v = 0; v < 2; v++)
            sum[j][v] += vector_at(a + v * LANES) * b[l + j * p->cols];
    UNROLLED for (int64_t j = 0; j < THIN_GROUP; j++) UNROLLED for (int64_t v = 0; v < 2; v++) *
        (loose_vec *)(c + j * p->rows + v * LANES) = sum[j][v];
}

static void multiply_thin(const struct thin_product *product)
{
    const struct thin_product p = *product;
    int64_t whole = p.rows - p.rows % (2 * LANES);
    memset(p.c, 0, (size_t)p.rows * (size_t)p.count * sizeof(REAL));
    for (int first = 0; first < p.cols; first += STREAMS) {
        int depth = (int)least(STREAMS, p.cols - first);
        for (int64_t group = 0; group < p.count; group += THIN_GROUP) {
            const REAL *a = (const REAL *)p.a + first * p.a_across,
                       *b = (const REAL *)p.b + first + group * p.cols;
            REAL *c = (REAL *)p.c + group * p.rows;
            for (int64_t i = 0; i < whole; i += 2 * (int64_t)LANES)
                add_thin_block(&p, a + i, b, c + i, depth);
            for (int64_t j = 0; j < THIN_GROUP; j++)
                for (int l = 0; l < depth; l++)
                    for (int64_t i = whole; i < p.rows; i++)
                        c[i + j * p.rows] += a[i + l * p.a_across] * b[l + j * p.cols];
        }
    }
}

KERNEL REAL sum_of_lanes(vec x)
{
    UNROLLED for (int half = LANES / 2; half > 0; half /= 2) UNROLLED for (int k = 0; k < half; k++)
        x[k] += x[k + half];
    return x[0];
}

/* The dot products of `count` columns of A with one group of B. */
KERNEL void dot_thin_block(const struct thin_product *p, const REAL *a, const REAL *b, REAL *c,
                           int count)
{
    vec sum[DOTTED][THIN_GROUP] = {{{0}}};
    int64_t whole = p->rows - p->rows % LANES;
    for (int64_t i = 0; i < whole; i += LANES)
        UNROLLED for (int64_t j = 0; j < THIN_GROUP; j++) UNROLLED for (int l = 0; l < count; l++)
            sum[l][j] += vector_at(a + i + l * p->a_across) * vector_at(b + i + j * p->rows);
    UNROLLED for (int64_t j = 0; j < THIN_GROUP; j++) UNROLLED for (int l = 0; l < count; l++)
        c[l + j * p->cols] = sum_of_lanes(sum[l][j]);
    for (int64_t j = 0; j < THIN_GROUP; j++)
        for (int l = 0; l < count; l++)
            for (int64_t i = whole; i < p->rows; i++)
                c[l + j * p->cols] += a[i + l * p->a_across] * b[i + j * p->rows];
}

static void dot_thin(const struct thin_product *product)
{
    const struct thin_product p = *product;
    for (int first = 0, count; first < p.cols; first += count) {
        count = p.cols - first >= DOTTED ? DOTTED : 1;
        for (int64_t group = 0; group < p.count; group += THIN_GROUP) {
            const REAL *a = (const REAL *)p.a + first * p.a_across,
                       *b = (const REAL *)p.b + group * p.rows;
            REAL *c = (REAL *)p.c + first + group * p.cols;
            if (count == DOTTED)
                dot_thin_block(&p, a, b, c, DOTTED);
            else
                dot_thin_block(&p, a, b, c, 1);
        }
    }
}
