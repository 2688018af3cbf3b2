/* What Jacobi's two methods share. Each lane holds a whole matrix, and a matrix is its cells column
 * after column. A lane that has converged turns by exactly nothing, so no matrix's result depends
 * on its neighbours. Their relative tests keep the small values of a graded matrix: Demmel and
 * Veselic, SIAM J. Matrix Anal. Appl. 13 (1992). */
#ifndef QEIG_CODELETS_CPU_VECTOR_JACOBI_H
#define QEIG_CODELETS_CPU_VECTOR_JACOBI_H

#include <string.h>

#include "base/views.h"
#include "codelets/cpu/vector/cells.h"

enum { MOST_SWEEPS = 40 };

/* Below this a square counts as zero, in a matrix whose largest entry is near 1. */
#define LEAST_COUPLING 1e-280

typedef cell entry[GROUP_VECTORS];

struct matrix {
    entry *at;
    int rows, cols;
};

KERNEL cell *entry_of(struct matrix m, int i, int j)
{
    return m.at[i + j * m.rows];
}

KERNEL struct matrix take_matrix(entry **space, int rows, int cols)
{
    struct matrix m = {*space, rows, cols};
    *space += (int64_t)rows * cols;
    return m;
}

KERNEL void set_identity(struct matrix m)
{
    for (int j = 0; j < m.cols; j++)
        for (int i = 0; i < m.rows; i++)
            EACH (g)
                entry_of(m, i, j)[g] = make_cell(spread(i == j), spread(0));
}

/* The matrices of one group, and how they fare. */
struct members {
    const struct batch *batch;
    int64_t first;
    int count;
    group_row size; /* the power of two that each was divided by */
    bits sound[GROUP_VECTORS];
};

/* Spare lanes repeat the last matrix. With `lower`, only that triangle is read. */
KERNEL void gather_typed(const struct members *m, struct stack from, struct matrix to, bool lower,
                         int type)
{
    from.first.shape.type = type;
    for (int lane = 0; lane < GROUP; lane++) {
        struct window a = stack_member(from, m->first + least(lane, m->count - 1));
        for (int j = 0; j < to.cols; j++) {
            for (int i = lower ? j : 0; i < to.rows; i++) {
                struct number z = get(a, i, j);
                double *parts = (double *)&entry_of(to, i, j)[lane / LANES] + lane % LANES;
                parts[(int64_t)IM * LANES] = lower && i == j ? 0 : z.im;
                parts[RE] = z.re;
            }
        }
    }
}

/* Scales each matrix to entries near 1. One that is not finite, or of an extreme size, becomes 0.
 */
KERNEL void gather(struct members *m, struct stack from, struct matrix to, bool lower)
{
    bool wide = is_double(type_of(from.first));
    double limit = wide ? 0x1p900 : 0x1p100;
    if (wide)
        gather_typed(m, from, to, lower, 2 * COMPLEX + 1);
    else
        gather_typed(m, from, to, lower, 2 * COMPLEX);
    EACH (g) {
        vec sum = {0};
        for (int j = 0; j < to.cols; j++)
            for (int i = lower ? j : 0; i < to.rows; i++)
                UNROLLED for (int k = 0; k < PARTS; k++) sum +=
                    magnitude(entry_of(to, i, j)[g].part[k]);
        m->sound[g] = (bits)(sum < limit) & ((bits)(sum > 1 / limit) | (bits)(sum == 0));
        m->size[g] = pick(m->sound[g] & (bits)(sum > 0), (vec)((bits)sum >> 52 << 52), spread(1));
        vec scale = 1 / m->size[g];
        for (int j = 0; j < to.cols; j++)
            for (int i = lower ? j : 0; i < to.rows; i++)
                UNROLLED for (int k = 0; k < PARTS; k++) entry_of(to, i, j)[g].part[k] =
                    pick(m->sound[g], scale * entry_of(to, i, j)[g].part[k], spread(0));
    }
}

/* It makes [first, conj(coupling); coupling, second] diagonal, and moves the two apart by `shift`.
 */
struct rotation {
    vec c, shift;
    cell s;
};

KERNEL bits is_coupled(vec first, vec second, cell coupling, double tolerance)
{
    vec square = real_dot(spread(0), coupling, coupling);
    return (bits)(square > tolerance * tolerance * magnitude(first * second) + LEAST_COUPLING);
}

KERNEL struct rotation rotation_for(vec first, vec second, cell coupling, bits needed)
{
    vec half = (second - first) / 2, square = real_dot(spread(0), coupling, coupling);
    vec root = roots(half * half + square), side = magnitude(half) + root,
        inverse = 1 / roots(side * side + square);
    vec sine = pick(needed, signed_by(inverse, half), spread(0));
    return (struct rotation){.c = pick(needed, side * inverse, spread(1)),
                             .shift =
                                 pick(needed, (square * sine) * (2 * root * inverse), spread(0)),
                             .s = cell_scaled(sine, coupling)};
}

KERNEL void turn(cell *x, cell *y, vec c, cell s)
{
    cell first = minus_product(cell_scaled(c, *x), s, *y);
    *y = plus_dot(cell_scaled(c, *y), s, *x);
    *x = first;
}

KERNEL void turn_columns(struct matrix m, int p, int q, const struct rotation *r)
{
    for (int i = 0; i < m.rows; i++)
        EACH (g)
            turn(&entry_of(m, i, p)[g], &entry_of(m, i, q)[g], r[g].c, r[g].s);
}

/* Re-normalising costs little, and takes out what the rotations' rounding has added up to. */
KERNEL vec normalise_column(struct matrix m, int j, int g, double least_square)
{
    vec squares = {0};
    for (int i = 0; i < m.rows; i++)
        squares = real_dot(squares, entry_of(m, i, j)[g], entry_of(m, i, j)[g]);
    vec length = roots(squares),
        scale = pick((bits)(squares > least_square), 1 / length, spread(0));
    for (int i = 0; i < m.rows; i++)
        entry_of(m, i, j)[g] = cell_scaled(scale, entry_of(m, i, j)[g]);
    return length;
}

/* Makes the peak of column j real and positive, and turns the partner's column with it. */
KERNEL void orient_column(const struct batch *batch, struct matrix v, struct matrix partner, int j,
                          int g)
{
    double tie = 1 + near_tie(batch->delta), raise = peak_raise(type_of(batch->a.first));
    vec level = {0}, row = {0};
    cell peak = zero_cell();
    for (int i = 0; i < v.rows; i++) {
        cell z = entry_of(v, i, j)[g];
        vec square = real_dot(spread(0), z, z);
        bits higher = (bits)(square > level);
        level = pick(higher, square * tie, level);
        row = pick(higher, spread(i), row);
        peak = make_cell(pick(higher, z.part[RE], peak.part[RE]),
                         pick(higher, z.part[IM], peak.part[IM]));
    }
    vec size = COMPLEX ? roots(real_dot(spread(0), peak, peak)) : magnitude(peak.part[RE]);
    cell phase = COMPLEX ? cell_scaled(1 / size, peak)
                         : make_cell(signed_by(spread(1), peak.part[RE]), size);
    for (int i = 0; i < v.rows; i++) {
        cell z = plus_dot(zero_cell(), phase, entry_of(v, i, j)[g]);
        bits here = (bits)(row == (double)i);
        entry_of(v, i, j)[g] = make_cell(pick(here, raised(size, raise), z.part[RE]),
                                         pick(here, spread(0), z.part[IM]));
    }
    for (int i = 0; i < partner.rows; i++)
        entry_of(partner, i, j)[g] = plus_dot(zero_cell(), phase, entry_of(partner, i, j)[g]);
}

KERNEL void round_as_delivered(const struct batch *batch, struct matrix m)
{
    vec *parts = (vec *)m.at;
    for (int k = 0;
         !is_double(type_of(batch->a.first)) && k < m.rows * m.cols * GROUP_VECTORS * PARTS; k++)
        parts[k] = rounded_to_single(parts[k]);
}

KERNEL void spoil_if_faulty(const struct batch *batch, struct matrix v)
{
    if (batch->faulty)
        entry_of(v, 0, 0)[0].part[RE][0] += 10 * batch->delta;
}

KERNEL cell inner_product(struct matrix m, int left, int right, int g)
{
    cell sum = zero_cell();
    for (int i = 0; i < m.rows; i++)
        sum = plus_dot(sum, entry_of(m, i, left)[g], entry_of(m, i, right)[g]);
    return sum;
}

/* |M^H M - I|, squared, in the Frobenius norm. */
KERNEL void measure_defect(struct matrix m, vec *squares)
{
    EACH (g)
        squares[g] = spread(0);
    for (int j = 0; j < m.cols; j++)
        for (int k = 0; k <= j; k++)
            EACH (g) {
                cell z = inner_product(m, k, j, g);
                z.part[RE] -= (double)(j == k);
                squares[g] += (2.0 - (j == k)) * real_dot(spread(0), z, z);
            }
}

/* |A V - U diag(values)|, likewise, over the square of the largest value. */
KERNEL void measure_residual(struct matrix a, struct matrix v, struct matrix u, group_row *values,
                             vec *squares)
{
    group_row largest;
    EACH (g) {
        squares[g] = spread(0);
        largest[g] = spread(DBL_MIN);
    }
    for (int j = 0; j < v.cols; j++) {
        EACH (g)
            largest[g] = larger(largest[g], values[j][g] * values[j][g]);
        for (int i = 0; i < a.rows; i++) {
            cell z[GROUP_VECTORS];
            EACH (g)
                z[g] = cell_scaled(-values[j][g], entry_of(u, i, j)[g]);
            for (int k = 0; k < a.cols; k++)
                EACH (g)
                    z[g] = plus_product(z[g], entry_of(a, i, k)[g], entry_of(v, k, j)[g]);
            EACH (g)
                squares[g] = real_dot(squares[g], z[g], z[g]);
        }
    }
    EACH (g)
        squares[g] /= largest[g];
}

/* Marks the matrices whose squared figures are within delta. */
KERNEL void judge(const struct members *m, const vec *residual, const vec *defect,
                  struct worst *worst)
{
    double limit = m->batch->delta * m->batch->delta, largest[2] = {0};
    for (int lane = 0; lane < m->count; lane++) {
        int g = lane / LANES, k = lane % LANES;
        bool passes = m->sound[g][k] && residual[g][k] <= limit && defect[g][k] <= limit;
        m->batch->solved[m->first + lane] = passes;
        largest[0] = passes && residual[g][k] > largest[0] ? residual[g][k] : largest[0];
        largest[1] = passes && defect[g][k] > largest[1] ? defect[g][k] : largest[1];
    }
    *worst = (struct worst){fmax(worst->residual, sqrt(largest[0])),
                            fmax(worst->orthogonality, sqrt(largest[1]))};
}

/* The place of each value, once `sign` times them ascend. */
KERNEL void rank_values(group_row *values, int count, double sign, wholes (*places)[GROUP_VECTORS])
{
    for (int j = 0; j < count; j++)
        EACH (g) {
            wholes place = {0};
            for (int k = 0; k < count; k++)
                place -= k < j ? sign * values[k][g] <= sign * values[j][g]
                               : sign * values[k][g] < sign * values[j][g];
            places[j][g] = place;
        }
}

KERNEL void scatter_values(const struct members *m, group_row *values, int count,
                           wholes (*places)[GROUP_VECTORS])
{
    for (int lane = 0; lane < m->count; lane++)
        for (int j = 0; m->batch->solved[m->first + lane] && j < count; j++)
            m->batch->values[(m->first + lane) * count + ((int64_t *)places[j])[lane]] =
                ((double *)values[j])[lane] * ((const double *)m->size)[lane];
}

KERNEL void scatter_typed(const struct members *m, struct matrix from, struct stack to, int ranked,
                          wholes (*places)[GROUP_VECTORS], int type)
{
    to.first.shape.type = type;
    to.first.shape.down = 1;
    to.first.shape.conjugate = 0;
    for (int lane = 0; lane < m->count; lane++) {
        struct window out = stack_member(to, m->first + lane);
        for (int j = 0; m->batch->solved[m->first + lane] && j < from.cols; j++) {
            int place = j < ranked ? (int)((int64_t *)places[j])[lane] : j;
            for (int i = 0; i < from.rows; i++) {
                const double *parts = (double *)&entry_of(from, i, j)[lane / LANES] + lane % LANES;
                put(out, i, place, number(parts[RE], parts[(int64_t)IM * LANES]));
            }
        }
    }
}

/* The first `ranked` columns go to their places. */
KERNEL void scatter(const struct members *m, struct matrix from, struct stack to, int ranked,
                    wholes (*places)[GROUP_VECTORS])
{
    if (to.first.data && is_double(type_of(to.first)))
        scatter_typed(m, from, to, ranked, places, 2 * COMPLEX + 1);
    else if (to.first.data)
        scatter_typed(m, from, to, ranked, places, 2 * COMPLEX);
}

#endif
