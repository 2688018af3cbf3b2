/* The processes that an MPI launcher started together; without one, this process alone. */
#ifndef QEIG_CLI_TEAM_H
#define QEIG_CLI_TEAM_H

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

struct team {
    int rank, size;
    int64_t communicator;
};

extern struct team team;

/* Starts MPI only under a launcher. */
qeig_status team_start(int *argc, char ***argv, struct error *error);
void team_end(void);

/* Collective. Every rank gets the first rank's error, if any has one. */
qeig_status team_agree(struct error *error);
void team_max(double *values, int count);
void team_share(void *bytes, size_t count); /* from rank 0 */

#endif
