/* The serial steps of the chain of panels, each for one team. */
#ifndef QEIG_CODELETS_CHAIN_STEPS_H
#define QEIG_CODELETS_CHAIN_STEPS_H

#ifndef __OPENCL_VERSION__
#include "codelets/chain/team_basis.h"
#endif

/* Each comment lists the windows. */
enum step {
    /* P, R, C. R comes as P^H P. Afterwards P as it was is P C R, where P C is orthonormal. */
    STEP_BASIS,
    /* band, A, V W^H: the diagonal block, less V W^H + W V^H, goes into the band. */
    STEP_DIAGONAL,
    /* Q's first rows, T, L, R: the first becomes U^-1, and the last S R. */
    STEP_REFLECTOR,
    /* notes, band, R, T: R goes below the diagonal block, unless it cuts the band. */
    STEP_TRIANGLE
};

struct step_launch {
    struct shape shapes[4];
    double negligible, norm; /* a panel below their product counts as zero */
    int which, rows;         /* of the panel, up to b */
};

KERNEL void store_diagonal(struct window band, struct window a, struct window v_w)
{
    SHARED_FOR (j, 0, band.shape.cols) {
        for (int i = j; i < j + band.shape.rows; i++) {
            struct number z = number(0, 0);
            if (i < a.shape.rows)
                z = minus(get(a, i, j), plus(get(v_w, i, j), conjugate(get(v_w, j, i))));
            put(band, i - j, j, i == j ? number(z.re, 0) : z);
        }
    }
}

/* Q - [S; 0] = L U, in Q's first rows. Rows and columns from `count` on are those of I. */
KERNEL void factor_with_signs(GLOBAL struct table_top *s, int b, int count)
{
    for (int j = 0; j < b; j++) {
        struct number top = s->u.at[j][j];
        double size = sqrt(square(top));
        struct number sign = size > 1e-100 ? scaled(-1 / size, top) : number(-1, 0),
                      pivot = j < count ? minus(top, sign) : number(1, 0);
        SHARED_FOR (i, 0, b)
            s->l.at[j][i] = i > j ? times(s->u.at[j][i], reciprocal(pivot)) : number(i == j, 0);
        MEET();
        SHARED_FOR (k, j, b) {
            s->u.at[j][k] = k == j ? pivot : number(0, 0);
            if (k == j)
                s->signs[j] = sign;
            else
                take_column(s->u.at[k], s->u.at[k][j], s->l.at[j], j + 1, b);
        }
        MEET();
    }
}

/* U becomes T, by substitution in T L^H = -U S^H. */
KERNEL void solve_for_t(GLOBAL struct table_top *s, int b, int count)
{
    SHARED_FOR (i, 0, b) {
        for (int j = i; j < b; j++) {
            struct number z =
                scaled(j < count ? -1 : 0, times(s->u.at[j][i], conjugate(s->signs[j])));
            for (int k = i; k < j; k++)
                z = minus(z, times(s->u.at[k][i], conjugate(s->l.at[k][j])));
            s->u.at[j][i] = z;
        }
    }
    MEET();
}

KERNEL void make_reflector(const struct window *w, int count, GLOBAL struct table_top *s)
{
    int b = w[0].shape.rows;
    load_square(&s->u, w[0], b);
    factor_with_signs(s, b, count);
    invert_upper(&s->u, b, &s->inverse);
    solve_for_t(s, b, count);
    store_square(w[0], &s->inverse, b);
    store_square(w[1], &s->u, b);
    store_square(w[2], &s->l, b);
    SHARED_FOR (j, 0, b)
        for (int i = 0; i <= j; i++)
            put(w[3], i, j, times(s->signs[i], get(w[3], i, j)));
}

/* The first rows of R. Leaves the sums of squares of each column: in R, and in all. */
KERNEL void store_triangle(struct window band, struct window r, int rows,
                           GLOBAL struct table_top *s)
{
    int b = band.shape.rows - 1;
    SHARED_FOR (j, 0, band.shape.cols) {
        s->sums[0][j] = s->sums[1][j] = 0;
        for (int i = 0; i <= j; i++) {
            put(band, b + i - j, j, i < rows ? get(r, i, j) : number(0, 0));
            s->sums[0][j] += square(get(band, b + i - j, j));
        }
        for (int i = 0; i <= b; i++)
            s->sums[1][j] += square(get(band, i, j));
    }
    MEET();
}

/* A panel that is only rounding noise cuts the band, and needs no reflector. */
KERNEL void note_and_cut(const struct window *w, const struct step_launch *launch,
                         GLOBAL struct table_top *s)
{
    double in_r = 0, norm = get(w[0], NOTE_NORM, 0).re;
    store_triangle(w[1], w[2], launch->rows, s);
    for (int j = 0; j < w[1].shape.cols; j++) {
        in_r += s->sums[0][j];
        norm = fmax(norm, sqrt(s->sums[1][j]));
    }
    int cut = sqrt(in_r) <= launch->negligible * fmax(norm, launch->norm);
    MEET();
    store_triangle(w[1], w[2], cut ? 0 : launch->rows, s);
    SHARED_FOR (t, 0, cut ? w[3].shape.rows * w[3].shape.cols : 0)
        put(w[3], t % w[3].shape.rows, t / w[3].shape.rows, number(0, 0));
    if (MEMBER == 0) {
        put(w[0], NOTE_NORM, 1, number(norm, 0));
        put(w[0], NOTE_CUT, 1, number(cut, 0));
    }
}

KERNEL void step_apply(const struct step_launch *launch, GLOBAL void *const tiles[4],
                       GLOBAL struct table_top *s)
{
    struct window w[4];
    for (int k = 0; k < 4; k++) {
        w[k].data = tiles[k];
        w[k].shape = launch->shapes[k];
    }
    if (launch->which == STEP_DIAGONAL) {
        store_diagonal(w[0], w[1], w[2]);
    } else if (launch->which == STEP_REFLECTOR) {
        make_reflector(w, launch->rows, s);
    } else if (launch->which == STEP_TRIANGLE) {
        note_and_cut(w, launch, s);
    } else if (!try_cholesky(w[1], w[2], s)) {
        MEET();
        make_identity(w[2]);
        householder_by_team(w[0], w[1], s);
    }
}

#endif
