/* Chooses the cheapest cut of a block's spectrum. Costs are in G of that block. */
#ifndef QEIG_METHODS_SPLIT_PLAN_H
#define QEIG_METHODS_SPLIT_PLAN_H

#include "methods/split/chain.h"
#include "numerics/density.h"
#include "numerics/eigen.h"

struct cut_plan {
    struct chain chain;
    double seam_share;
    double cost;  /* with the children's */
    bool is_bold; /* the seam is so narrow that the cut must be checked */
};

struct cut_plan plan_split(const struct problem *p, const struct density *d);

/* Any cut between the extremes makes progress. */
struct cut_plan plan_blindly(const struct problem *p, const struct density *d);

#endif
