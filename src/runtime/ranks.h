/* The processes that share a job under MPI. A NULL `ranks` is one process without MPI.
 *
 * Every rank runs the same algorithm, and so meets the same tasks in the same order; each submits
 * those whose output it owns. Functions marked collective may not be called inside a run.
 */
#ifndef QEIG_RUNTIME_RANKS_H
#define QEIG_RUNTIME_RANKS_H

#include "base/error.h"
#include "base/layout.h"

/* What one rank did in the last call. All doubles, so that ranks can add them up as one array. */
struct rank_figures {
    double tasks, bytes_sent, submission_seconds;
};

struct ranks {
    int mine, count;
    int grid_rows;        /* of the grid that tiles are dealt over */
    int sharers;          /* ranks whose affinity mask is the same as ours, on this node */
    int neighbours;       /* ranks on this node */
    struct layout layout; /* of the caller's matrices */
    int64_t communicator; /* our own duplicate, as a Fortran handle */
    int64_t next_tag;
    bool one_caller; /* may only one thread at a time be inside MPI? */
    int failure;     /* the code of an MPI call that has failed, until ranks_agree reports it */
    struct rank_figures *figures; /* of each rank */
};

static inline int ranks_count(const struct ranks *ranks)
{
    return ranks ? ranks->count : 1;
}

static inline int ranks_mine(const struct ranks *ranks)
{
    return ranks ? ranks->mine : 0;
}

static inline struct layout ranks_layout(const struct ranks *ranks)
{
    return ranks ? ranks->layout : WHOLE_LAYOUT;
}

/* Cyclic, with every other round backwards, so that the rows of a triangle are shared evenly. */
static inline int64_t place_in_turn(int64_t index, int64_t places)
{
    int64_t place = index % (2 * places);
    return place < places ? place : 2 * places - 1 - place;
}

/* A grid of one column sends a panel to every rank anyway, so there the tiles go by diagonals. */
static inline int64_t dealt_rank(const struct ranks *ranks, enum dealing_rule rule, int64_t row,
                                 int64_t col, int64_t across)
{
    int64_t rows = ranks->grid_rows, cols = ranks->count / rows;
    switch (rule) {
    case OVER_THE_GRID:
        return place_in_turn(row, rows) + rows * place_in_turn(col, cols);
    case SHRINKING:
        return cols == 1 ? row + col : row % rows + rows * (col % cols);
    case IN_TURN:
        return col;
    case IN_RUNS:
        return col * ranks->count / across;
    default:
        return 0;
    }
}

/* Turned so that tile (0, 0) is on `first`. */
static inline int ranks_owner(const struct ranks *ranks, enum dealing_rule rule, int first,
                              int64_t row, int64_t col, int64_t across)
{
    return ranks ? (int)((first + dealt_rank(ranks, rule, row, col, across)) % ranks->count) : 0;
}

/* Collective. `layout` needs no `mine`. */
qeig_status ranks_attach(struct ranks **ranks, int64_t communicator, struct layout layout,
                         struct error *error);
void ranks_detach(struct ranks *ranks);

/* Collective: all ranks get the error of the first rank that has one. */
qeig_status ranks_agree(struct ranks *ranks, struct error *error);
void ranks_sum(struct ranks *ranks, double *values, int count);
void ranks_max(struct ranks *ranks, double *values, int count);

/* Collective: all ranks get the root's `count` matrices, which lie `stride` entries apart. */
void ranks_broadcast(struct ranks *ranks, int root, qeig_matrix first, int64_t stride,
                     int64_t count);

/* Collective: StarPU-MPI runs between these two. */
qeig_status ranks_begin(struct ranks *ranks, struct error *error);
void ranks_end(struct ranks *ranks);

/* The two ends of a transfer, which take their places among the tasks that use the handle. */
void ranks_send(void *handle, int to, int64_t tag);
void ranks_receive(void *handle, int from, int64_t tag);

/* Between these two, StarPU's thread stays out of MPI, so that the host's code may call it. */
void ranks_hold(const struct ranks *ranks);
void ranks_release(const struct ranks *ranks);

/* For a failure that leaves this rank unable to keep step: ends the whole MPI job. */
void ranks_abandon(const struct ranks *ranks);

#endif
