/* Every constant that was chosen by measurement, with its reason. The ones that an algorithm's
 * mathematics dictates stand beside that algorithm. */
#ifndef QEIG_BASE_TUNING_H
#define QEIG_BASE_TUNING_H

#include <float.h>

/* ---- Tiles and tasks ---- */

enum {
    /* Long enough for BLIS's best rate, with an L2 cache from 512 KiB on and below it. Both are
     * multiples of every vector unit's block. */
    TILE_FOR_LARGE_CACHE = 1344,
    TILE_FOR_SMALL_CACHE = 1008,
    TILE_FOR_DEVICES = 2688,    /* whose products need far more threads */
    LARGEST_TILE = 8192,        /* StarPU counts a tile's entries in 32 bits */
    NARROWEST_STRIPE = 96,      /* of vectors: a narrower one packs each reflector for too few */
    SLABS_IN_TILE = 3,          /* of a triangle: more skip few further zeros */
    THINNEST_SLAB = 256,        /* a thinner product loses rate */
    BUNDLE = 96,                /* independent blocks share a task up to this order */
    DIRECT_TRIALS = 24,         /* up to this order, the method trials has no task worth a worker */
    SMALLEST_TRIMMED = 1800,    /* below this order, freed tiles are not worth returning */
    SMALLEST_POOLED = 32 << 10, /* bytes of a tile; malloc is quicker with smaller ones */
    SAVED_IN_TASK = 1 << 20,    /* entries: a device's stripe would keep one core for too long */
    KEPT_POOL = 1 << 30,        /* between calls; a solve that needs more outweighs fresh pages */
    /* Enough tasks in flight to feed a large node, and few enough that they take little memory.
     * Under MPI a task's copies arrive when it is submitted, so the window is tighter, and the
     * copies count towards it. */
    TASK_WINDOW = 16384,
    RANK_WINDOW = 192,
    RANK_WINDOW_PER_WORKER = 32,
    COPIED_BYTES_FOR_A_TASK = 64 << 10,
    COST_OF_MOVING_AN_OUTPUT = 8 /* over an input: it goes there and back, and its tasks wait */
};

/* ---- Products on a CPU ---- */

enum {
    THIN = 8,               /* up to this many columns, packing costs more than it saves */
    FEW_TERMS = 192,        /* up to this many rows or terms, packing both factors does */
    THREE_PRODUCTS = 224,   /* from this size on, the saved product outweighs the extra sums */
    SOLVE_BY_COLUMNS = 32,  /* a triangle this small is not worth halving */
    CHUNK_BYTES = 96 << 10, /* of a pass's packed factor, which stays in L2 beside the blocks */
    ROWS_AT_ONCE = 256      /* of Cholesky QR, for the same reason */
};

/* ---- The method band ---- */

enum {
    /* The width that balances the pass against the trials at n = 2000; it grows as the cube root of
     * n. Wide vectors and many cores are hungrier for memory's bandwidth. */
    WIDTH_AT_2000 = 15,
    HUNGRY_WIDTH_AT_2000 = 19,
    SHORTEST_EDGE = 256, /* of a tile under reduction: a shorter pass costs less than its task */
    WIDE_SVD_FROM =
        3500, /* the order from which an SVD gains more from a wider pass than its trials lose */
    GRAM_IF_GRADED = 200, /* up to so many singular values, Gram matrices beat a reduction */
    GRAM_FOR_VALUES = 400,
    GRAM_FOR_VECTORS = 1400,
    SMALLEST_SVD_PIECE = 40,  /* of a band; LAPACK is quicker on a smaller one */
    FEWEST_JOINED = 48,       /* reflectors in a block: fewer slow the back-transform's products */
    JOINED_REFLECTORS = 128,  /* more add zeros to them, and gain no rate */
    PANELS_BETWEEN_LOOKS = 8, /* at whether the rest is flat: each look stalls the pipeline */
    FLATNESS_STEPS = 3,       /* power steps of that look; the certificate checks its verdict */
    DELAYED_INNER_SIZE =
        256,             /* of the update on a device, which is then no longer bound by memory */
    PROBES_IN_BLOCK = 4, /* with a block so many times wider, vectors are cheaper to send than it */
    NARROWEST_SHARE = 24,  /* of the vectors for a core, which then runs at half its rate */
    LONGEST_SEGMENT = 512, /* of the chase, which then stays in L2 */
    GROUPS_IN_TASK = 32,  /* of kept sweeps, which fill half a matrix: ranks take so many in turn */
    VALUES_IN_TASK = 96,  /* a multiple of what any vector unit takes at once */
    TRIALS_IN_BLOCK = 64, /* that are merged together: Cholesky QR costs its square */
    MOST_DEVICE_TRIALS = 4096, /* in a task: enough threads to fill a GPU */
    SKETCH = 4,                /* columns for each block: enough to know its cosines within 2 */
    FEWEST_SKETCHES = 24,      /* in a tile, for the rate of their product */
    MOST_MERGE_ROUNDS = 6      /* a cluster settles in three; the certificate judges the others */
};

/* Relative to the band's norm: values this close cannot be told apart, and a shift stands this far
 * off its value, times the root of the gap. */
#define SAME_VALUE (20 * DBL_EPSILON)
#define SHIFT_OFFSET 1e-10

/* With a larger share of its vectors missing, another round would hardly shrink a piece. */
#define NEARLY_ALL 0.9

/* What a solve in single precision reaches. */
#define SINGLE_DELTA 1e-4

/* Up to this angle, Taylor terms and squarings cost less than the pairs of `split`. */
#define LONGEST_SERIES 64.0

/* ---- Small matrices ---- */

enum {
    DEFAULT_LEAF = 1024, /* whose reduction two cores can do as fast as many with tiles */
    LARGEST_LEAF = 1600, /* on a node with few cores, if LEAF_SHARE_OF_L3 holds its triangle */
    FEW_CORES = 4,
    LEAF_FOR_COMPLEX_SINGLE = 768, /* a leaf works in double, and tiles do not */
    LEAF_AMONG_RANKS = 560, /* there it is one task, so the tiled reduction catches up sooner */
    WORKERS_FROM = 300,     /* for the other jobs, whose products are shared below the leaf too */
    VALUES_ON_GRID = 48,    /* that share their first counts; a task has a multiple of them */
    HALVINGS_BEFORE_NEWTON =
        1,                /* after the last bracket holds one value; a count costs half a step */
    MOST_REFINEMENTS = 4, /* of a trial: each gains five digits or more outside a cluster */
    HALVED_PASS_FROM =
        192, /* real numbers in a column: a shorter pass is over before a helper has its vectors */
    GROUPS_AT_ONCE = 4, /* in the back-transform, once the reflectors outgrow L2 */
    KEPT_SCRATCH =
        48 << 20,     /* a thread gives back more, since the solve then outweighs fresh pages */
    JOIN_8_FROM = 56, /* rows from which a longer block of reflectors repays its joining */
    JOIN_16_FROM = 240,
    DEFLATION_WINS_FROM = 400, /* over trials, on a tridiagonal matrix whose vectors vanish */
    LOCALISED_PIECES = 4,      /* within each of so many pieces of it */
    SMALLEST_DIVIDED = 25,     /* QL iteration is quicker on a smaller block */
    HASTY_UP_TO = 64,       /* where closing in on a cluster would cost as much as the rest does */
    LONGEST_DIVIDED = 4096, /* with a cluster: beyond it, n^3 may cost more than tiles do */
    LARGEST_IN_LANE = 12,   /* beyond these orders, Jacobi's flops outweigh its full lanes */
    LARGEST_ALONE_IN_LANE = 3, /* with the other lanes idle */
    LARGEST_COMPLEX_IN_LANE = 8,
    LARGEST_SVD_IN_LANE = 16,
    LONGEST_SVD_IN_LANE = 64
};

#define LEAF_SHARE_OF_L3 0.31

/* Relative to the norm. Trials tell values apart down to this distance, and one is accepted once a
 * correction is below the second, since its error is about its square. */
#define CLUSTER_WIDTH 1e-11
#define HASTY_CLUSTER_WIDTH 1e-4
#define SETTLED_CHANGE 2e-9

/* A column of the reduction that is shorter than this share of the norm is rounding noise. Leaving
 * it out makes low rank cheap. */
#define NEGLIGIBLE_COLUMN DBL_EPSILON

/* Waking the workers costs about as much as these flops take on one core. */
#define WORTH_WAKING 2e7

/* Starting them costs about as much as these. So small calls do that only once they have spent as
 * much without them. */
#define WORTH_STARTING 4e8

/* In one task of a batch, or of a small matrix: long enough to hide its submission. */
#define FLOPS_IN_SHARE 5e6

/* ---- Where qeig takes a call of LAPACK's or ScaLAPACK's ---- */

enum {
    SMALL_GAINS_FROM = 10, /* below these, the call costs more than the solve saves */
    SMALL_VALUES_GAIN_FROM = 20,
    SMALL_PENCIL_GAINS_FROM = 24,
    SMALL_PENCIL_OVER_MKL_UP_TO = 400,
    SMALL_SINGLE_GAINS_UP_TO = 640, /* since a leaf works in double */
    SMALL_COMPLEX_SINGLE_GAINS_UP_TO = 100,
    SVD_GAINS_UP_TO = 4, /* of one matrix, whose lane has no company */
    ALL_PAIRS = 1000,    /* from these on, the tiles gain */
    COMPLEX_PAIRS = 1500,
    SINGLE_PAIRS = 1700,
    COMPLEX_SINGLE_PAIRS = 2500,
    SLICE_OR_VALUES = 1500,
    PENCIL_OVER_MKL = 2500,
    PACKED = 300,
    LEVEL_SVD = 700,
    OTHER_SVD = 1500,
    SQUARE_FACTOR = 2000, /* the longer side of a full SVD that is far from square */
    LONGEST_ASPECT = 4,
    /* On one process. Each process's share of the matrix must stay as large. */
    GRID_ALL_PAIRS = 1000,
    GRID_OTHER_PAIRS = 1500,
    GRID_STANDARD_FORM = 3000,
};

/* ---- Graded matrices ---- */

/* A row is of a smaller scale if its diagonal entry is below this share of the largest entry, and
 * all its entries are below the root of it. A level then gains at least three digits. */
#define GRADED_SHARE 1e-3

/* A level takes the values below a cut between these shares of the largest. The lower the cut, the
 * smaller the block, but a residual over the cut is an angle whose square must vanish. */
#define LOWEST_CUT 1e-6
#define HIGHEST_CUT 1e-5

/* Down to these shares of the largest value, eight digits need no correction of the vectors: only a
 * projection on them, or for a value that stands alone, its Rayleigh quotient. */
#define SHALLOW_GRADING 1e-14
#define SHALLOW_FOR_QUOTIENTS 1e-10

/* The delta of a solve that levels may follow, for that same angle. */
#define LEVEL_DELTA 2e-13

#endif
