/* A cell is a vector of real or, if COMPLEX is set, of complex numbers. */
#ifndef QEIG_CODELETS_CPU_VECTOR_CELLS_H
#define QEIG_CODELETS_CPU_VECTOR_CELLS_H

#include "codelets/cpu/vector/lanes.h"

enum { PARTS = 1 + COMPLEX };

/* A real cell has one part, so `im` names the same one, and only complex code may use it. */
enum { RE = 0, IM = COMPLEX };

typedef struct {
    vec part[PARTS];
} cell;

KERNEL cell make_cell(vec re, vec im)
{
    cell z;
    z.part[IM] = im;
    z.part[RE] = re;
    return z;
}

KERNEL cell zero_cell(void)
{
    return make_cell((vec){0}, (vec){0});
}

/* The same entry in every lane. */
KERNEL cell spread_entry(const double *entry)
{
    return make_cell(spread(entry[RE]), spread(entry[IM]));
}

KERNEL cell cell_conjugate(cell a)
{
    return make_cell(a.part[RE], -a.part[IM]);
}

KERNEL cell cell_scaled(vec s, cell a)
{
    return make_cell(s * a.part[RE], s * a.part[IM]);
}

KERNEL cell cell_sum(cell a, cell b)
{
    return make_cell(a.part[RE] + b.part[RE], a.part[IM] + b.part[IM]);
}

/* c + sign a b, or with a's conjugate. */
KERNEL cell multiply_add(cell c, int sign, cell a, bool conjugated, cell b)
{
    vec re = sign > 0 ? a.part[RE] : -a.part[RE];
    c.part[RE] += re * b.part[RE];
    if (COMPLEX) {
        vec im = (sign > 0) != conjugated ? a.part[IM] : -a.part[IM];
        c.part[IM] += re * b.part[IM];
        c.part[RE] -= im * b.part[IM];
        c.part[IM] += im * b.part[RE];
    }
    return c;
}

KERNEL cell plus_product(cell c, cell a, cell b)
{
    return multiply_add(c, 1, a, false, b);
}

KERNEL cell minus_product(cell c, cell a, cell b)
{
    return multiply_add(c, -1, a, false, b);
}

/* c + conj(a) b */
KERNEL cell plus_dot(cell c, cell a, cell b)
{
    return multiply_add(c, 1, a, true, b);
}

KERNEL cell minus_dot(cell c, cell a, cell b)
{
    return multiply_add(c, -1, a, true, b);
}

KERNEL vec real_dot(vec sum, cell a, cell b)
{
    return plus_dot(make_cell(sum, (vec){0}), a, b).part[RE];
}

#endif
