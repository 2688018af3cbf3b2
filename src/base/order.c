#include "base/order.h"

#include <stdlib.h>

struct ranking {
    const double *keys;
    double sign;
};

static int compare(const void *left, const void *right, void *data)
{
    const struct ranking *ranking = data;
    int64_t i = *(const int64_t *)left, j = *(const int64_t *)right;
    double x = ranking->sign * ranking->keys[i], y = ranking->sign * ranking->keys[j];
    return x != y ? (x > y) - (x < y) : (i > j) - (i < j);
}

void order_by(const double *keys, double sign, int64_t count, int64_t *order)
{
    struct ranking ranking = {keys, sign};
    for (int64_t i = 0; i < count; i++)
        order[i] = i;
    qsort_r(order, (size_t)count, sizeof *order, compare, &ranking);
}
