/* Orthonormal bases of thin matrices, by products and Cholesky factors. */
#ifndef QEIG_NUMERICS_ORTHONORMAL_H
#define QEIG_NUMERICS_ORTHONORMAL_H

#include "tile/mat.h"

void normalise_columns(mat x);

/* X = (I - Q Q^H) X */
void project_out(mat q, mat x);

/* In place, in column order. Columns that depend on earlier ones become random directions. */
void orthonormalise(mat x);

/* The same, and orthogonal to the orthonormal columns of Q. */
void orthonormalise_against(mat q, mat x);

/* [A B]; frees both. */
mat join_columns(mat a, mat b);

#endif
