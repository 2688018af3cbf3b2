/* The sums and products over the poles of D + z z^T, with a root or a pole in each lane. A root is
 * held as an offset from its nearest pole, so that its distance from every pole is exact. */
#include <string.h>

#include "codelets/cpu/vector/lanes.h"

static void secular_sums(const struct poles *p, const struct roots *x, struct secular_sums *out)
{
    group_row origin, offset, value = {0}, size = {0}, left = {0}, right = {0};
    memcpy(origin, x->origin, sizeof origin);
    memcpy(offset, x->offset, sizeof offset);
    for (int i = 0; i < p->count; i++)
        EACH (g) {
            vec inverse = 1 / ((p->d[i] - origin[g]) - offset[g]),
                term = p->z[i] * p->z[i] * inverse;
            bits below = (bits)(inverse < 0), slope = (bits)(term * inverse);
            value[g] += term;
            size[g] += magnitude(term);
            left[g] += (vec)(below & slope);
            right[g] += (vec)(~below & slope);
        }
    memcpy(out->value, value, sizeof value);
    memcpy(out->size, size, sizeof size);
    memcpy(out->slope[0], left, sizeof left);
    memcpy(out->slope[1], right, sizeof right);
}

/* The roots and the poles interlace, so no partial product strays far from 1. */
static void secular_weights(const struct poles *p, const struct roots *x, int first,
                            double *squares)
{
    group_row d, product;
    for (int k = 0; k < GROUP; k++)
        d[k / LANES][k % LANES] = p->d[least(first + k, p->count - 1)];
    EACH (g)
        product[g] = spread(1);
    for (int j = 0; j < p->count; j++)
        EACH (g) {
            vec gap = p->d[j] - d[g];
            product[g] *=
                ((x->origin[j] - d[g]) + x->offset[j]) / pick((bits)(gap == 0), spread(1), gap);
        }
    memcpy(squares, product, sizeof product);
}

static void secular_vectors(const struct poles *p, const struct roots *x, double *group)
{
    group_row origin, offset, scale = {0}, *u = (group_row *)group;
    memcpy(origin, x->origin, sizeof origin);
    memcpy(offset, x->offset, sizeof offset);
    for (int i = 0; i < p->count; i++)
        EACH (g) {
            u[i][g] = p->z[i] / ((p->d[i] - origin[g]) - offset[g]);
            scale[g] += u[i][g] * u[i][g];
        }
    EACH (g)
        scale[g] = 1 / roots(scale[g]);
    for (int i = 0; i < p->count; i++)
        EACH (g)
            u[i][g] *= scale[g];
}
