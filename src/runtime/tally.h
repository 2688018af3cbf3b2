/* What a call did: its tasks, work and span and, on request, its graph. */
#ifndef QEIG_RUNTIME_TALLY_H
#define QEIG_RUNTIME_TALLY_H

#include "base/scalar.h"
#include "base/text.h"

enum stage {
    STAGE_IMPORT,
    STAGE_OVERLAP,
    STAGE_COMPONENTS,
    STAGE_REDUCE,
    STAGE_CHASE,
    STAGE_VALUES,
    STAGE_DENSITY,
    STAGE_PERTURB,
    STAGE_TAYLOR,
    STAGE_SQUARINGS,
    STAGE_FILTER,
    STAGE_ACCEPTANCE,
    STAGE_BASES,
    STAGE_PROJECTION,
    STAGE_LEAVES,
    STAGE_MERGE,
    STAGE_REST,
    STAGE_BACK,
    STAGE_LEVELS,
    STAGE_FUNCTION,
    STAGE_REFINE,
    STAGE_CERTIFICATE,
    STAGE_EXPORT,
    STAGE_COUNT
};

enum device { DEVICE_CPU, DEVICE_CUDA, DEVICE_OPENCL, DEVICE_COUNT };

/* The kind of worker that a tile's tasks are kept for. */
enum side { EITHER_SIDE, ON_CORES, ON_DEVICES, SIDE_COUNT };

enum { MAX_WORKERS = 1024 };

/* A point in the graph: the task that reaches it (0 for none), and the work on the longest path. */
struct moment {
    int64_t node;
    double depth;
};

struct graph_node {
    const char *kernel;
    enum stage stage;
    qeig_type type;
    enum device device;
    bool portable; /* can a device run it? */
    double flops, bytes, seconds;
    double start;  /* in seconds from the beginning of the call */
    int64_t tasks; /* in a box of an outline */
};

struct graph_edge {
    int64_t from, to;
    double bytes;
};

/* Sums over tasks. All doubles, so that ranks can add theirs up as one array. */
struct totals {
    double tasks[STAGE_COUNT][DEVICE_COUNT];
    double seconds[STAGE_COUNT];
    double work[STAGE_COUNT]; /* real flops; single precision counts half in a double job */
    double bytes_sent;
};

struct tally {
    struct totals totals;
    qeig_type type; /* of the job */
    double began, span;
    int64_t largest_leaf, replans, refinements, trials, accepted_trials;
    int64_t dropped_trials, left_to_rest; /* accepted but lost in the merge; all that are missing */
    enum stage latest_stage;
    double rates[STAGE_COUNT][SIDE_COUNT]; /* the best work per second of a task that had a side */
    double cpu_share;                      /* of the last back-transform */
    double busy[MAX_WORKERS];

    bool recording, graph_lost;
    struct graph_node *nodes; /* node k is nodes[k - 1] */
    struct graph_edge *edges;
    int64_t node_count, edge_count;
};

const char *stage_name(enum stage stage);
const char *device_name(enum device device);

void tally_reset(struct tally *tally, qeig_type type, bool recording);
double tally_work(const struct tally *tally);

/* Returns the new node's number, or 0 when no graph is recorded. */
int64_t tally_add_node(struct tally *tally, struct graph_node node);
void tally_add_edge(struct tally *tally, int64_t from, int64_t to, double bytes);
void tally_write_dot(const struct tally *tally, struct text *out);

#endif
