#include "codelets/cpu/vector/groups.h"
#include "codelets/cpu/vector/secular.h"
#include "codelets/cpu/vector/sturm.h"
#include "codelets/cpu/vector/twisted.h"

const struct small_kernels NAMED(small) = {.group = GROUP,
                                           .dense = {&NAMED(real_dense), &NAMED(complex_dense)},
                                           .count = count_below,
                                           .values = find_values,
                                           .trials = run_trials,
                                           .secular_sums = secular_sums,
                                           .secular_weights = secular_weights,
                                           .secular_vectors = secular_vectors,
                                           .multiply = multiply,
                                           .apply_phases = apply_phases,
                                           .substitute = substitute,
                                           .finish = finish_vectors,
                                           .store = store};
