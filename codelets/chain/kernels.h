/* The kernels that have one source for cores and devices. tile/band_tasks.h gives their operands.
 */
#ifndef QEIG_CODELETS_CHAIN_KERNELS_H
#define QEIG_CODELETS_CHAIN_KERNELS_H

#include "codelets/task.h"

kernel chain_add_up, chain_sum, chain_corner, chain_panel, chain_turn, chain_reconstruct;
kernel chain_form_v, chain_keep, chain_hold, chain_join;

#endif
