/* The one way to run a kernel. */
#ifndef QEIG_CODELETS_TASK_H
#define QEIG_CODELETS_TASK_H

#include "base/layout.h"
#include "codelets/band_arguments.h"
#include "codelets/copies.h"
#include "codelets/cpu/vector/unit.h"
#include "codelets/entrywise.h"

enum { MAX_OPERANDS = 4 };

/* Codelets 0 to ENTRY_COUNT - 1 are the entrywise kernels. Each comment lists the operands. */
enum codelet {
    /* RW C, R A, R B: C = alpha A B + beta C. With `extra`, only the lower triangle is needed. */
    CODELET_GEMM = ENTRY_COUNT,
    /* RW X, R L: X = X L^-H for lower triangular L. */
    CODELET_TRSM,
    /* RW A: its lower Cholesky factor, with NaN from the first pivot that is not positive. */
    CODELET_CHOLESKY,
    /* RW A: zeros above its diagonal. */
    CODELET_LOWER_TRIANGLE,
    /* RW X, R L: X = L^-1 X, or with `extra` L^-H X. */
    CODELET_SUBSTITUTE,
    /* RW A, R L: the Hermitian A becomes L^-1 A L^-H. */
    CODELET_STANDARD_FORM,
    /* RW A, W pivots (2 rows): Cholesky with pivoting, while pivots exceed alpha. Column k of
     * `pivots` is the k-th index and its pivot, which is 0 from where the factor stops. */
    CODELET_PIVOTED_CHOLESKY,
    /* RW A, W values: A becomes its eigenvectors. With `extra`, by QR iteration. */
    CODELET_LEAF,
    /* RW A, W V, W values: the SVD of a square A, which becomes U. */
    CODELET_SMALL_SVD,
    /* W labels, R A: for each row and then each column of A, the first of them that it is joined
     * to by entries above alpha. Last comes the largest i - j of such an entry, plus A's columns.
     */
    CODELET_CONNECT,
    /* W C: C = beta (alpha host). Two factors reach scales that one double cannot hold. */
    CODELET_LOAD,
    /* R A: host = beta (alpha A). */
    CODELET_SAVE,
    /* RW C, R A: copies between one rank's share of a block-cyclic window and the window itself,
     * which is C if `extra` is 0 and A otherwise. */
    CODELET_DEAL,
    /* W worst figures: solves, certifies and delivers a share of the batch that `host` points to.
     */
    CODELET_BATCH,
    /* The steps of the small matrix that `host` points to; see tile/small_tasks.h. */
    CODELET_SMALL_OVERLAP,
    CODELET_SMALL_REDUCTION,
    CODELET_SMALL_PART,
    CODELET_SMALL_REST,
    CODELET_SMALL_DELIVERY,

    /* The method band. tile/band_tasks.h says what each does, and has its operands in order. */
    CODELET_PASS,
    CODELET_ADD_UP,
    CODELET_SUM,
    CODELET_CORNER,
    CODELET_PANEL,
    CODELET_TURN,
    CODELET_AUGMENT,
    CODELET_INTERLEAVE,
    CODELET_RECONSTRUCT,
    CODELET_FORM_V,
    CODELET_KEEP,
    CODELET_HOLD,
    CODELET_JOIN,
    CODELET_CHASE,
    CODELET_APPLY_SWEEPS,
    CODELET_BISECT,
    CODELET_STURM,
    CODELET_FILTER,
    CODELET_ACCEPT,
    CODELET_CHOLESKY_QR,
    CODELET_GRAM_FACTOR,
    CODELET_BAND_TIMES,
    CODELET_COUNT
};

/* The serial chains, which decisions wait for, go before the wide products that fill the gaps. */
enum priority {
    PRIORITY_BY_STAGE, /* for the codelets that every stage uses */
    PRIORITY_FILLER,
    PRIORITY_TRIALS,
    PRIORITY_PASS,
    PRIORITY_CHASE,
    PRIORITY_CHAIN
};

enum access { READ = 1, WRITE = 2, UPDATE = 3 };

struct operand {
    struct tile *tile;
    struct shape shape;
    enum access access;
};

struct share {
    int64_t first, end;
};

/* What a kernel sees. */
struct call {
    enum codelet codelet;
    int count;
    struct window w[MAX_OPERANDS];
    const struct window *more;
    int more_count;
    const struct vector_unit *unit;
    const struct back_end *device; /* NULL on a core */
    struct scalars p;
    union band_arguments band;
    struct share share;
    struct window host;   /* of LOAD and SAVE */
    struct layout layout; /* of DEAL, with `mine` the rank whose share moves */
    int threads;
};

typedef qeig_status kernel(const struct call *call);

static inline void *first_entry(struct window w)
{
    return (char *)w.data + w.shape.offset * (int64_t)scalar_size((qeig_type)w.shape.type);
}

/* Operand 0 is the output, if there is one. Under MPI its owner runs the task, and must own any
 * other output too. */
struct DESIGNATED task {
    enum codelet codelet;
    int count;
    struct operand operand[MAX_OPERANDS];
    struct scalars p;
    double flops;               /* in operations of operand 0's type */
    const struct operand *more; /* further operands, of a codelet that takes any number */
    int more_count;
    union band_arguments band;
    struct share share;
    enum priority priority;
    struct window host;
    struct layout layout;
    /* Under MPI, where it would be cheaper to send the output than the inputs. */
    enum { GOES_AND_RETURNS, STAYS, ROAMS /* and the caller brings it back */ } output;
    bool copies_host; /* a LOAD from contiguous memory that the caller may reuse at once */
    bool awaited;     /* a SAVE that runs on every rank, and that run_await waits for */
};

static inline int task_operand_count(const struct task *task)
{
    return task->count + task->more_count;
}

static inline const struct operand *task_operand(const struct task *task, int k)
{
    return k < task->count ? &task->operand[k] : &task->more[k - task->count];
}

void task_submit(struct run *run, const struct task *task);

int task_ranks(const struct run *run);

/* The rank that owns tile (row, col), of `cols` across, in a matrix that the current fiber makes.
 */
int task_tile_owner(const struct run *run, enum dealing_rule rule, int64_t row, int64_t col,
                    int64_t cols);

#endif
