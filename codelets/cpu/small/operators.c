/* A, B, Q and U, applied to groups. */
#include "codelets/cpu/small/small.h"

/* Z -= Y (U^T Z) for each block, or U (Y^T Z) for the adjoint. */
void small_apply_q(const struct small *s, bool adjoint, double *z, int groups)
{
    _Alignas(64) double along[LARGEST_JOIN * WIDEST_GROUP];
    const struct reflectors *q = &s->q;
    const struct small_kernels *kernels = s->request.kernels;
    int blocks = q->count ? (int)divide_up(q->count, q->block) : 0;
    for (int step = 0; step < blocks * groups; step++) {
        int k = step / groups;
        int first = (adjoint ? k : blocks - 1 - k) * q->block,
            count = (int)least(q->block, q->count - first);
        int64_t corner = (int64_t)first * (q->ld + 1);
        double *rows = z + step % groups * small_group_size(s) + (int64_t)first * kernels->group;
        kernels->multiply(&(struct group_product){.rows = count,
                                                  .depth = q->rows - first,
                                                  .a = (adjoint ? q->y : q->u) + corner,
                                                  .a_down = q->ld,
                                                  .a_across = 1,
                                                  .b = rows,
                                                  .c = along,
                                                  .b_step = 1,
                                                  .c_step = 1});
        kernels->multiply(&(struct group_product){.rows = q->rows - first,
                                                  .depth = count,
                                                  .a = (adjoint ? q->u : q->y) + corner,
                                                  .a_down = 1,
                                                  .a_across = q->ld,
                                                  .b = along,
                                                  .c = rows,
                                                  .b_step = 1,
                                                  .c_step = 1,
                                                  .mode = PRODUCT_SUBTRACTS});
    }
}

/* Block by block. The adjoint takes the known rows into a block, and U itself takes a block out of
 * the rows above, so both read U by its columns. */
void small_solve_with_u(const struct small *s, bool adjoint, double *z, int groups)
{
    const struct small_kernels *kernels = s->request.kernels;
    int blocks = s->overlap.u ? (int)divide_up(s->q.rows, LARGEST_JOIN) : 0, ld = s->q.ld;
    for (int step = 0; step < blocks * groups; step++) {
        int first = (adjoint ? step / groups : blocks - 1 - step / groups) * LARGEST_JOIN,
            count = (int)least(LARGEST_JOIN, s->q.rows - first);
        const double *columns = s->overlap.u + (int64_t)first * ld;
        double *above = z + step % groups * small_group_size(s),
               *block = above + (int64_t)first * kernels->group;
        if (!adjoint)
            kernels->substitute(columns + first, ld, count, false, block);
        kernels->multiply(&(struct group_product){.rows = adjoint ? count : first,
                                                  .depth = adjoint ? first : count,
                                                  .a = columns,
                                                  .a_down = adjoint ? ld : 1,
                                                  .a_across = adjoint ? 1 : ld,
                                                  .b = adjoint ? above : block,
                                                  .c = adjoint ? block : above,
                                                  .b_step = 1,
                                                  .c_step = 1,
                                                  .mode = PRODUCT_SUBTRACTS});
        if (adjoint)
            kernels->substitute(columns + first, ld, count, true, block);
    }
}

/* The planes are read by their columns, which are their rows but for the imaginary one's sign. */
static void apply_dense(const struct small *s, double *const planes[2], const double *z,
                        double *image)
{
    int64_t group = s->request.kernels->group;
    for (int to = 0; to < s->parts; to++) {
        for (int plane = 0; plane < s->parts; plane++) {
            s->request.kernels->multiply(&(struct group_product){.rows = s->h.n,
                                                                 .depth = s->h.n,
                                                                 .a = planes[plane],
                                                                 .a_down = s->h.ld,
                                                                 .a_across = 1,
                                                                 .b = z + (to ^ plane) * group,
                                                                 .c = image + to * group,
                                                                 .b_step = s->parts,
                                                                 .c_step = s->parts,
                                                                 .mode = plane == 0 ? PRODUCT_SETS
                                                                         : to == 0
                                                                             ? PRODUCT_ADDS
                                                                             : PRODUCT_SUBTRACTS});
        }
    }
}

/* Row `to` of a group += factor times row `from` of another. */
static void add_row(const struct small *s, double *to, struct number factor, const double *from)
{
    int group = s->request.kernels->group;
    for (int k = 0; k < s->parts * group; k++)
        to[k] += factor.re * from[k];
    for (int k = 0; s->parts > 1 && k < group; k++) {
        to[k] -= factor.im * from[group + k];
        to[group + k] += factor.im * from[k];
    }
}

/* From the caller's own entries. */
static void apply_tridiagonal(const struct small *s, const double *z, double *image)
{
    int64_t row = (int64_t)s->parts * s->request.kernels->group;
    double scale = ldexp(1, -s->exponent);
    for (int64_t k = 0; k < s->t.n * row; k++)
        image[k] = 0;
    for (int i = 0; i < s->t.n; i++, z += row, image += row) {
        add_row(s, image, number(scale * get(s->request.diagonal, 0, i).re, 0), z);
        if (i + 1 == s->t.n)
            break;
        struct number below = scaled(scale, get(s->request.below, 0, i));
        add_row(s, image + row, below, z);
        add_row(s, image, conjugate(below), z + row);
    }
}

void small_apply_a(const struct small *s, const double *z, double *image)
{
    if (s->request.a.data)
        apply_dense(s, s->h.whole, z, image);
    else
        apply_tridiagonal(s, z, image);
}

const double *small_apply_b(const struct small *s, const double *z, double *image)
{
    if (!s->overlap.u)
        return z;
    apply_dense(s, s->overlap.whole, z, image);
    return image;
}
