/* The two figures that come with every result. */
#ifndef QEIG_NUMERICS_CERTIFICATE_H
#define QEIG_NUMERICS_CERTIFICATE_H

#include "numerics/eigen.h"
#include "numerics/norm.h"

enum { CERTIFICATE_STEPS = 4 };

struct certificate {
    double residual, orthogonality;
    bool met;
    double residual_bound; /* from above, with the chance of failure that `met` has */
};

/* Measures |residual| / scale and |defect| against delta, side by side.
 * A `final` certificate follows option "verify". */
struct certificate certify(struct linear_map residual, double scale, struct linear_map defect,
                           double delta, bool final);

/* |A V - B V Lambda| / scale and |V^H B V - I|. B need not exist. */
struct certificate certify_pairs(mat a, mat b, const struct eigen *e, double scale, double delta,
                                 bool final);

/* The same for a similarity, with V = M Q and T in the place of Lambda. B and M need not exist. */
struct certificate certify_similarity(mat a, mat b, mat m, const struct similarity *similarity,
                                      double scale, double delta, bool final);

/* The same for a Hermitian map, of which Q may span only a part. */
struct certificate certify_similarity_of(struct linear_map a, const struct similarity *similarity,
                                         double scale, double delta);

/* Damages one tile of a result, if a test has asked for that. */
void inject_fault(mat result);

#endif
