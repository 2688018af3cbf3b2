/* The options of a call. A zero means "choose". */
#ifndef QEIG_BASE_SETTINGS_H
#define QEIG_BASE_SETTINGS_H

#include <stdint.h>

#include "base/tuning.h"

enum method { METHOD_AUTO, METHOD_BAND, METHOD_SPLIT, METHOD_TRIALS };

/* Vector units, each wider than the one before. */
enum simd { SIMD_AUTO, SIMD_PORTABLE, SIMD_AVX2, SIMD_AVX512 };

/* Faults that the tests inject, to show that the checks catch them. No option sets them. */
enum fault { FAULT_NONE, FAULT_TILE, FAULT_NOT_FINITE, FAULT_BOUND, FAULT_TASK };

struct settings {
    double delta;
    int64_t delta_is_default; /* and so may widen; not an option */
    int64_t
        overlap_type; /* as in LAPACK: A x = lambda B x, A B x = lambda x, or B A x = lambda x */
    double overlap_threshold;
    int64_t digits; /* that a graded matrix's small values keep */
    int64_t sharp_edges;
    int64_t seed;
    int64_t method;
    int64_t verify;
    int64_t graph, outline;
    int64_t attempts;
    int64_t give_way; /* fail at once where LAPACK would be faster */
    int64_t mixed;    /* may the solver work in single precision on double input? */

    int64_t tile;  /* the longest edge of a tile */
    int64_t parts; /* tiles along an edge of the input, while they stay above tile / 4 */
    int64_t size;  /* of the input; not an option */
    int64_t leaf;
    int64_t own_leaf;    /* the same if the user has set it, or else 0; not an option */
    int64_t width;       /* of the band */
    int64_t trial_batch; /* trials in one task */
    int64_t devices;     /* that the tasks are cut for; in a run, on all ranks */
    double device_bytes; /* the memory of the smallest; not an option */
    double cpu_share;    /* of the trials and vectors, beside devices; negative means "measure" */
    int64_t cpu_workers; /* not an option */
    int64_t simd;
    int64_t threads; /* the most cores to use */
    int64_t group;   /* cores for each CPU worker */

    double power_range;  /* the paper's M */
    double filter_power; /* the paper's p */
    double perturbation; /* negative means "choose" */
    int64_t trials;
    int64_t paper; /* one round, with the paper's own acceptance test */

    enum fault fault;
    int64_t faulty_attempts;
    int faulty_codelet; /* of FAULT_TASK: the output of each of its tasks is off */
};

#endif
