/* Most panels have nearly orthogonal columns, and their Cholesky QR is as exact as Householder's at
 * a fraction of its time. The others get Householder's. */
#include "codelets/cpu/squares.h"

#include "base/lapack.h"

/* The mean of the inverse eigenvalues of the Gram matrix, scaled to a unit diagonal. Rounding grows
 * by at most b / 2 times within it. */
static const double NEARLY_ORTHOGONAL = 1.5;

/* Below this, squares lose digits to underflow in single precision. */
static const double LEAST_SQUARED_LENGTH = 1e-26;

/* Column `to` += factor times column `from`, in the first `count` rows. */
static void add_column(struct number *to, struct number factor, const struct number *from,
                       int count)
{
    for (int i = 0; i < count; i++)
        to[i] = plus(to[i], times(factor, from[i]));
}

void invert_upper(const struct square *u, int b, struct square *inverse)
{
    for (int j = 0; j < b; j++) {
        struct number *column = inverse->at[j], pivot = u->at[j][j];
        struct number reciprocal = scaled(1 / square(pivot), conjugate(pivot));
        for (int i = 0; i < b; i++)
            column[i] = i == j ? reciprocal : number(0, 0);
        for (int k = 0; k < j; k++)
            add_column(column, scaled(-1, times(u->at[j][k], reciprocal)), inverse->at[k], k + 1);
    }
}

/* G becomes the R of G = R^H R. False at a pivot that has lost most of its length. */
static bool factor_gram(struct square *g, int b, double *lengths)
{
    for (int j = 0; j < b; j++) {
        struct number *column = g->at[j];
        double pivot = lengths[j] = column[j].re;
        for (int i = 0; i < j; i++) {
            struct number z = column[i];
            for (int k = 0; k < i; k++)
                z = plus(z, scaled(-1, times(conjugate(g->at[i][k]), column[k])));
            column[i] = scaled(1 / g->at[i][i].re, z);
            pivot -= square(column[i]);
        }
        if (!(lengths[j] > LEAST_SQUARED_LENGTH && pivot > lengths[j] / b))
            return false;
        for (int i = j; i < b; i++)
            column[i] = number(i == j ? sqrt(pivot) : 0, 0);
    }
    return true;
}

/* R comes as the Gram matrix. */
static bool try_cholesky(struct window r, struct window c)
{
    struct square factor = {0}, inverse;
    double lengths[WIDEST_BAND], growth = 0;
    int b = r.shape.rows;
    copy_window(as_window(&factor, b), r);
    if (!factor_gram(&factor, b, lengths))
        return false;
    invert_upper(&factor, b, &inverse);
    for (int j = 0; j < b; j++)
        for (int i = 0; i <= j; i++)
            growth += lengths[i] * square(inverse.at[j][i]);
    copy_window(r, as_window(&factor, b));
    copy_window(c, as_window(&inverse, b));
    return growth <= NEARLY_ORTHOGONAL * b;
}

/* Moves the upper triangle of P into R, and leaves V with its ones and zeros. */
static void take_triangle(struct window p, struct window r)
{
    fill_window(r, 0);
    for (int j = 0; j < p.shape.cols; j++) {
        for (int i = 0; i <= j && i < p.shape.rows; i++) {
            put(r, i, j, get(p, i, j));
            put(p, i, j, number(i == j, 0));
        }
    }
}

static void add_identity(struct window w, int count)
{
    for (int j = 0; j < count; j++)
        put(w, j, j, plus(get(w, j, j), number(1, 0)));
}

/* Y becomes Q^H, the first rows of I - V T^H V^H. */
static bool use_householder(const struct call *call, struct window y, struct window r)
{
    static geqrt_routine *const geqrt[] = {sgeqrt_, dgeqrt_, cgeqrt_, zgeqrt_};
    qeig_type type = type_of(y);
    int b = y.shape.rows, m = y.shape.cols, count = (int)least(m, b), info = 0;
    char *memory = scratch_of(SLOT_SHARE, dense_bytes(type, m, b) + 2 * dense_bytes(type, b, b));
    if (!memory)
        return false;
    struct window v = take_dense(&memory, type, m, b), t = take_dense(&memory, type, count, count),
                  lead = take_dense(&memory, type, b, b);
    copy_window(v, flipped(y));
    fill_window(t, 0);
    geqrt[type](&m, &b, &count, v.data, &m, t.data, &count, lead.data, &info);
    take_triangle(v, r);
    fill_window(lead, 0);
    v = columns_of(v, 0, count);
    bool done = multiply_in(call, -1, rows_of(v, 0, count), flipped(t), 0,
                            part(lead, 0, 0, count, count)) &&
                multiply_in(call, 1, columns_of(lead, 0, count), flipped(v), 0, y);
    add_identity(y, count);
    return done;
}

bool find_basis(const struct call *call, struct window y, struct window r, struct window c)
{
    if (!multiply_in(call, 1, y, flipped(y), 0, r))
        return false;
    if (try_cholesky(r, c))
        return true;
    fill_window(c, 0);
    add_identity(c, c.shape.rows);
    return use_householder(call, y, r);
}
