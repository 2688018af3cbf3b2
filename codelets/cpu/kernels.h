/* The CPU kernels. codelets/task.h gives their operands. */
#ifndef QEIG_CODELETS_CPU_KERNELS_H
#define QEIG_CODELETS_CPU_KERNELS_H

#include "codelets/task.h"

#define DECLARE_ENTRYWISE(name, reduces) kernel cpu_##name;
ENTRYWISE_KERNELS(DECLARE_ENTRYWISE)

kernel cpu_gemm, cpu_trsm, cpu_substitute, cpu_standard_form, cpu_lower_triangle;
kernel cpu_cholesky, cpu_pivoted_cholesky, cpu_leaf, cpu_small_svd;
kernel cpu_connect, cpu_load, cpu_save, cpu_deal, cpu_batch;
kernel cpu_small_overlap, cpu_small_reduction, cpu_small_part, cpu_small_rest, cpu_small_delivery;
kernel cpu_pass, cpu_augment, cpu_interleave, cpu_chase, cpu_apply_sweeps, cpu_bisect, cpu_sturm;
kernel cpu_filter, cpu_accept, cpu_cholesky_qr, cpu_gram_factor, cpu_band_times;

/* Kernels fail only for want of memory. */
static inline qeig_status status_of(bool done)
{
    return done ? QEIG_OK : QEIG_ERROR_MEMORY;
}

/* Subnormal numbers slow products down a hundredfold, and squarings make many.
 * The first function returns the mode to restore. */
unsigned cpu_set_arithmetic(bool flush_subnormals);
unsigned cpu_flush_results(void); /* the caller's own subnormal numbers are still seen */
void cpu_restore_arithmetic(unsigned mode);

/* For fresh memory: a fault for each small page costs more than a pass over the tile. */
void prepare_fresh_pages(void *memory, size_t bytes);

#endif
