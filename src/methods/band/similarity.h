/* Both reductions as one similarity, which stands in for the vectors in a certificate. */
#ifndef QEIG_METHODS_BAND_SIMILARITY_H
#define QEIG_METHODS_BAND_SIMILARITY_H

#include "methods/band/back.h"
#include "methods/band/chase.h"
#include "numerics/eigen.h"

/* Fails the attempt unless Sturm counts confirm the band's values. Takes over Q and the chase,
 * whose reflectors must have been kept. */
struct similarity *confirmed_similarity(const struct problem *p, const struct band *b,
                                        struct basis q, struct chase chase, const double *values);

#endif
