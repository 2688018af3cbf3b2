/* The squarings leave Y with eigenvalues -1 and +1, except in the seam. Filter trials find the
 * seam's eigenvectors, and thin products round their eigenvalues. */
#include "methods/split/seam.h"

#include <math.h>

#include "numerics/norm.h"
#include "numerics/orthonormal.h"

enum { MAX_NARROWINGS = 12 };

/* (I - Y^2) X, which is zero except on the seam. */
static mat window(mat y, mat x)
{
    mat once = mat_product(y, x), passed = mat_copy(x);
    mat_multiply(-1, y, once, 1, passed);
    mat_free(once);
    return passed;
}

struct leak {
    mat y, z;
};

/* (I - Z Z^H) (I - Y^2): the part of the seam that Z misses. */
static mat apply_leak(const void *self, mat x, bool transposed)
{
    const struct leak *leak = self;
    if (transposed)
        project_out(leak->z, x);
    mat passed = window(leak->y, x);
    if (!transposed)
        project_out(leak->z, passed);
    return passed;
}

static double missed_by(mat y, mat z)
{
    struct leak leak = {y, z};
    struct linear_map map = {mat_run(y), mat_type(y), y.cols, apply_leak, &leak};
    run_stage(mat_run(y), STAGE_ACCEPTANCE);
    return norm_against(map, INFINITY, 3).value;
}

static void add_trials(mat y, mat *z, int64_t count)
{
    run_stage(mat_run(y), STAGE_FILTER);
    mat probes = mat_uniform(mat_run(y), mat_type(y), y.rows, count), passed = window(y, probes);
    mat_free(probes);
    orthonormalise_against(*z, passed);
    if (z->cols)
        *z = join_columns(*z, passed);
    else
        mat_replace(z, passed);
}

/* An orthonormal basis that holds the seam, or none if that takes more than half of the space. */
static mat find_seam(mat y, double share, double tolerance)
{
    double expected = share * (double)y.rows, before = INFINITY;
    int64_t room = y.rows / 2, batch = (int64_t)(expected + sqrt(2 * expected)) + 8;
    mat z = mat_like(y, y.rows, 0);
    while (z.cols < room) {
        add_trials(y, &z, least(batch, room - z.cols));
        double missed = missed_by(y, z);
        bool at_noise_floor = missed > before / 2 && missed < 200 * tolerance;
        if (missed < 24 * tolerance || at_noise_floor)
            return z;
        before = missed;
        batch = 16 + z.cols / (missed > 0.1 ? 1 : 6);
    }
    mat_free(z);
    return (mat){0};
}

/* Solves the Hermitian problem L^H R. */
static struct eigen solve_projected(const struct problem *p, mat left, mat right)
{
    return p->solve((struct problem){.a = mat_hermitian_product(1, adjoint(left), right),
                                     .delta = 16 * filter_tolerance(p),
                                     .norm = 1});
}

/* The least decided end at the widest gap of y^2 between `from` and `to`, so that they span an
 * invariant subspace, and the rest are safe to rescale. */
static int64_t count_undecided(const double *squares, int64_t count, double from, double to)
{
    int64_t best = 0;
    double widest = -1;
    for (int64_t k = 0; k <= count; k++) {
        double gap = fmin(k < count ? squares[k] : 1, to) - fmax(k ? squares[k - 1] : 0, from);
        if (gap > widest) {
            widest = gap;
            best = k;
        }
    }
    return best;
}

struct rounding {
    const struct problem *p;
    mat z, yz; /* eigenvectors of Y^2 in the seam, least decided first */
    int64_t undecided;
    int64_t decided_below;
};

/* Y += (Z U sign U^H - Y Z) Z^H on the undecided, where U diagonalises Y there. */
static void decide(mat y, const struct rounding *r, struct cut *cut)
{
    struct run *run = mat_run(y);
    mat z = mat_columns(r->z, 0, r->undecided), yz = mat_columns(r->yz, 0, r->undecided);
    struct eigen e = solve_projected(r->p, z, yz);
    int64_t below = 0;
    while (below < e.count && e.values[below] <= 0)
        below++;
    mat lower = mat_product(z, mat_columns(e.vectors, 0, below));
    mat_add(1, z, -1, yz);
    mat_multiply(-2, lower, adjoint(mat_columns(e.vectors, 0, below)), 1, yz);
    cut->rank = r->decided_below + below;
    mat_free(lower);
    eigen_free(&e);
    run_stage(run, STAGE_FILTER);
}

/* Turns Y Z into the change that makes each decided |y| exactly 1. */
static void rescale_decided(const struct rounding *r, double *squares)
{
    int64_t count = r->z.cols - r->undecided;
    for (int64_t k = r->undecided; k < r->z.cols; k++)
        squares[k] = 1 / sqrt(squares[k]) - 1;
    mat factors = mat_from_numbers(mat_run(r->z), squares + r->undecided, 1, count);
    mat_scale_columns(mat_columns(r->yz, r->undecided, count), factors);
    mat_free(factors);
}

/* From the trace of Y, with the undecided left out and the decided at -1 and +1. */
static int64_t count_decided_below(mat y, const struct rounding *r)
{
    double *changes = mat_take(mat_dots(r->z, r->yz)), trace = mat_trace(y);
    for (int64_t k = 0; k < r->z.cols; k++)
        trace += k < r->undecided ? -changes[k] : changes[k];
    run_free(changes);
    return llround(((double)(y.rows - r->undecided) - trace) / 2);
}

static void round_seam(mat y, mat z, struct rounding r, struct cut *cut)
{
    run_stage(mat_run(y), STAGE_FILTER);
    mat yz = mat_product(y, z);
    struct eigen squares = solve_projected(r.p, yz, yz);
    r.z = mat_product(z, squares.vectors);
    r.yz = mat_product(yz, squares.vectors);
    mat_free(yz);
    r.undecided = count_undecided(squares.values, squares.count, 0.2, 0.9);
    rescale_decided(&r, squares.values);
    r.decided_below = count_decided_below(y, &r);
    decide(y, &r, cut);
    mat_multiply(1, r.yz, adjoint(r.z), 1, y);
    mat_free(r.z);
    mat_free(r.yz);
    eigen_free(&squares);
}

/* An eigenvalue outside the bounds grows without limit under the squarings. */
static bool stayed_bounded(mat y)
{
    run_stage(mat_run(y), STAGE_ACCEPTANCE);
    mat squares = mat_dots(y, y);
    double *lengths = mat_read_unchecked(squares);
    bool bounded = true;
    for (int64_t j = 0; j < y.cols; j++)
        bounded &= lengths[j] < 1.01;
    run_free(lengths);
    mat_free(squares);
    return bounded;
}

/* The seam held a cluster. More squarings about a new, narrow seam leave it on one side. */
static void narrow_seam(mat *y, double tolerance)
{
    double start = run_uniform(mat_run(*y)) - 0.6;
    struct chain chain;
    chain_design(&chain, (struct bounds){-1.001, start, start + 0.2, 1.001}, tolerance);
    mat_replace(y, chain_apply(&chain, *y));
}

bool cut_spectrum(const struct problem *p, const struct cut_plan *plan, struct cut *cut)
{
    double tolerance = filter_tolerance(p);
    mat y = chain_apply(&plan->chain, p->a);
    for (int k = 0; k < MAX_NARROWINGS && stayed_bounded(y); k++) {
        mat z = find_seam(y, plan->seam_share, tolerance);
        if (mat_exists(z)) {
            *cut = (struct cut){.sign = y};
            round_seam(y, z, (struct rounding){.p = p}, cut);
            mat_free(z);
            return true;
        }
        narrow_seam(&y, tolerance);
    }
    mat_free(y);
    return false;
}
