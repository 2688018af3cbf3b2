/* MPI ranks that share our cores, whether or not they share our call. */
#ifndef QEIG_RUNTIME_NEIGHBOURS_H
#define QEIG_RUNTIME_NEIGHBOURS_H

/* This process included; 1 without a launcher. It calls no MPI, since the other ranks may be on
 * grids of their own and never call with us. */
int ranks_on_our_cores(void);

#endif
