/* P = Q R by a team. Most panels have nearly orthogonal columns, and their Cholesky QR is as exact
 * as Householder's at a fraction of its time. The others get Householder's. */
#ifndef QEIG_CODELETS_CHAIN_TEAM_BASIS_H
#define QEIG_CODELETS_CHAIN_TEAM_BASIS_H

#ifndef __OPENCL_VERSION__
#include "codelets/chain/team.h"
#endif

/* The mean of the inverse eigenvalues of the Gram matrix, scaled to a unit diagonal. Rounding grows
 * by at most b / 2 times within it. */
#define NEARLY_ORTHOGONAL 1.5

/* Below these, squares lose digits to underflow: in single precision, and in double. */
#define LEAST_SQUARED_LENGTH 1e-26
#define LEAST_SQUARED_TAIL 1e-280

/* `u` goes from G to the R of G = R^H R. False at a pivot that has lost most of its length. */
KERNEL int factor_gram(GLOBAL struct table_top *s, GLOBAL const double *lengths, int b)
{
    for (int j = 0; j < b; j++) {
        double pivot = s->u.at[j][j].re;
        if (!(lengths[j] > LEAST_SQUARED_LENGTH && pivot > lengths[j] / b))
            return 0;
        SHARED_FOR (k, j + 1, b)
            s->row[k] = scaled(1 / sqrt(pivot), conjugate(s->u.at[k][j]));
        MEET();
        SHARED_FOR (k, j, b) {
            s->u.at[k][j] = k == j ? number(sqrt(pivot), 0) : conjugate(s->row[k]);
            if (k > j) {
                s->u.at[j][k] = number(0, 0);
                take_column(s->u.at[k], s->u.at[k][j], s->row, j + 1, k + 1);
            }
        }
        MEET();
    }
    return 1;
}

/* R comes as the Gram matrix, and C becomes R^-1. */
KERNEL int try_cholesky(struct window r, struct window c, GLOBAL struct table_top *s)
{
    int b = r.shape.rows;
    GLOBAL double *lengths = s->sums[0], *growths = s->sums[1];
    SHARED_FOR (j, 0, b)
        lengths[j] = get(r, j, j).re;
    load_square(&s->u, r, b);
    if (!factor_gram(s, lengths, b))
        return 0;
    invert_upper(&s->u, b, &s->inverse);
    SHARED_FOR (j, 0, b) {
        growths[j] = 0;
        for (int i = 0; i <= j; i++)
            growths[j] += lengths[i] * square(s->inverse.at[j][i]);
    }
    store_square(r, &s->u, b);
    store_square(c, &s->inverse, b);
    double growth = 0;
    for (int j = 0; j < b; j++)
        growth += growths[j];
    return growth <= NEARLY_ORTHOGONAL * b;
}

/* row[k] = P(:, j)^H P(:, k) over the rows below j, for k from `first` to `end - 1`. */
KERNEL void dots_below(struct window p, int j, int first, int end, GLOBAL struct table_top *s)
{
    int columns = end - first, pieces = WIDEST_BAND / 4;
    SHARED_FOR (t, 0, columns * pieces) {
        struct number sum = number(0, 0);
        for (int i = j + 1 + t / columns; i < p.shape.rows; i += pieces)
            sum = plus(sum, times(conjugate(get(p, i, j)), get(p, i, first + t % columns)));
        s->l.at[t % columns][t / columns] = sum;
    }
    MEET();
    SHARED_FOR (k, first, end) {
        s->row[k] = number(0, 0);
        for (int piece = 0; piece < pieces; piece++)
            s->row[k] = plus(s->row[k], s->l.at[k - first][piece]);
    }
    MEET();
}

/* I - tau v v^H, with v = (1; P(j + 1:, j)), meets the columns from j + 1 to `end - 1`. */
KERNEL void reflect_columns(struct window p, int j, double tau, int end, GLOBAL struct table_top *s)
{
    int columns = end - j - 1;
    dots_below(p, j, j + 1, end, s);
    SHARED_FOR (k, j + 1, end) {
        s->row[k] = scaled(tau, plus(get(p, j, k), s->row[k]));
        put(p, j, k, minus(get(p, j, k), s->row[k]));
    }
    MEET();
    SHARED_FOR (t, 0, columns * (p.shape.rows - j - 1)) {
        int i = j + 1 + t / columns, k = j + 1 + t % columns;
        put(p, i, k, minus(get(p, i, k), times(get(p, i, j), s->row[k])));
    }
    MEET();
}

/* P(j, j) = top, and the rows below it are multiplied by the factor. */
KERNEL void rewrite_column(struct window p, int j, struct number top, struct number factor)
{
    MEET();
    SHARED_FOR (i, j, p.shape.rows)
        put(p, i, j, i == j ? top : times(factor, get(p, i, j)));
    MEET();
}

/* Leaves v below the diagonal, and returns tau. */
KERNEL double clear_column(struct window p, int j, GLOBAL struct table_top *s)
{
    dots_below(p, j, j, j + 1, s);
    struct number top = get(p, j, j);
    int idle = !(s->row[j].re > LEAST_SQUARED_TAIL);
    double size = hypot(top.re, top.im), length = idle ? 1 : sqrt(size * size + s->row[j].re);
    struct number phase = size > 0 ? number(top.re / size, top.im / size) : number(1, 0);
    rewrite_column(p, j, idle ? top : scaled(-length, phase),
                   scaled(idle ? 0 : 1 / (size + length), conjugate(phase)));
    return idle ? 0 : 1 + size / length;
}

/* P becomes Q. With fewer rows than columns, the last columns of Q and rows of R are zero. */
KERNEL void householder_by_team(struct window p, struct window r, GLOBAL struct table_top *s)
{
    int b = p.shape.cols, count = p.shape.rows < b ? p.shape.rows : b;
    GLOBAL double *taus = s->sums[0];
    for (int j = 0; j < count; j++) {
        double tau = clear_column(p, j, s);
        if (MEMBER == 0)
            taus[j] = tau;
        reflect_columns(p, j, tau, b, s);
    }
    SHARED_FOR (t, 0, b * b) {
        int i = t % b, j = t / b, upper = i <= j && i < count;
        put(r, i, j, upper ? get(p, i, j) : number(0, 0));
        if (upper)
            put(p, i, j, number(0, 0));
    }
    MEET();
    for (int j = count - 1; j >= 0; j--) {
        reflect_columns(p, j, taus[j], count, s);
        rewrite_column(p, j, number(1 - taus[j], 0), number(-taus[j], 0));
    }
}

KERNEL void make_identity(struct window c)
{
    SHARED_FOR (j, 0, c.shape.cols)
        for (int i = 0; i < c.shape.rows; i++)
            put(c, i, j, number(i == j, 0));
}

#endif
