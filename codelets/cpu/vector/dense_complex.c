#define COMPLEX 1
#include "codelets/cpu/vector/householder.h"
#include "codelets/cpu/vector/jacobi_eig.h"
#include "codelets/cpu/vector/jacobi_svd.h"

const struct dense_kernels NAMED(complex_dense) = {.import = import,
                                                   .tridiagonalise = tridiagonalise,
                                                   .average = average,
                                                   .help = help,
                                                   .join = join,
                                                   .jacobi = jacobi,
                                                   .jacobi_svd = jacobi_svd};
