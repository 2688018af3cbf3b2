/* Chooses the cheapest cut of a block's spectrum. Costs are in G of that block. */
#ifndef QEIG_METHODS_SPLIT_PLAN_H
#define QEIG_METHODS_SPLIT_PLAN_H

#include "methods/split/chain.h"
#include "numerics/density.h"
#include "numerics/eigen.h"

struct cut_plan {
    struct chain chain;
    double seam_share;
    double cost; /* with the children's */
};

struct cut_plan plan_split(const struct problem *p, const struct density *d);

#endif
