/* Disjoint sets, each named by its smallest member. */
#ifndef QEIG_BASE_FOREST_H
#define QEIG_BASE_FOREST_H

#include <stdint.h>

static inline void forest_init(int64_t *parent, int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        parent[i] = i;
}

static inline int64_t forest_root(int64_t *parent, int64_t i)
{
    while (parent[i] != i)
        i = parent[i] = parent[parent[i]];
    return i;
}

/* Returns 1 if two sets became one. */
static inline int forest_join(int64_t *parent, int64_t a, int64_t b)
{
    a = forest_root(parent, a);
    b = forest_root(parent, b);
    parent[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

#endif
