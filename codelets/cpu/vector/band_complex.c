#define COMPLEX 1
#include "codelets/cpu/vector/chase.h"
#include "codelets/cpu/vector/trials.h"

const struct band_kernels NAMED(complex_band) = {lane_space, filter, measure,
                                                 times_band, chase,  reflect};
