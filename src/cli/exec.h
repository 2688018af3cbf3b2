/* The parts of qeig exec. */
#ifndef QEIG_CLI_EXEC_H
#define QEIG_CLI_EXEC_H

#include <limits.h>

#include "base/call_counts.h"
#include "cli/commands.h"

/* ---- exec_hosts.c: the ways into a program ---- */

/* This process's rank under a launcher of MPI, or -1. */
int launched_rank(void);

/* Adds to LD_PRELOAD what the program can take. False if it cannot have even LAPACK's drivers. */
bool preload_for(const char *program);

/* For Julia: where among the words its options go, and otherwise 0. */
int place_for_julias_options(char *const *words);

/* What Julia runs before the user's own code. */
extern const char JULIA_PRELUDE[];

/* ---- exec_summary.c ---- */

void tell_counts(struct call_counts *counts, double seconds);

#endif
