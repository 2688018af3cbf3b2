/* Sorting by key. */
#ifndef QEIG_BASE_ORDER_H
#define QEIG_BASE_ORDER_H

#include <stdint.h>

/* Fills `order` so that sign * keys[order[i]] ascends. Equal keys keep their places. */
void order_by(const double *keys, double sign, int64_t count, int64_t *order);

#endif
