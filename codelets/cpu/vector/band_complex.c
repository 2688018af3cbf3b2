#define COMPLEX 1
#include "codelets/cpu/vector/band_solves.h"
#include "codelets/cpu/vector/chase.h"

const struct band_kernels NAMED(complex_band) = {lane_space, filter, measure,
                                                 times_band, chase,  reflect};
