/* The SVD, on the matrix or on its adjoint, whichever is tall. */
#include <math.h>

#include "base/forest.h"
#include "base/gain.h"
#include "jobs/job.h"
#include "methods/band/band.h"
#include "numerics/orthonormal.h"
#include "tile/placement.h"

/* One Gram matrix costs less than the reduction up to a size, but graded values take several. */
static int64_t largest_for_gram(const struct job *job)
{
    int64_t rows = job->a.m.rows, cols = job->a.m.cols;
    if (least(rows, cols) <= GRAM_IF_GRADED || !has_level_spectrum(array_window(&job->a)))
        return GRAM_IF_GRADED;
    if (!(job->out.present || job->second_out.present) || !is_double(job_type(job)))
        return GRAM_FOR_VALUES;
    return most(rows, cols) >= 2 * least(rows, cols) ? INT64_MAX : GRAM_FOR_VECTORS;
}

/* Do two columns with entries have no chain of rows between them? A full first row says no at once.
 */
static bool has_separate_blocks(struct run *run, struct window a)
{
    int rows = a.shape.rows, cols = a.shape.cols, filled = 0, sets = 0;
    while (filled < cols && square(get(a, 0, filled)) != 0)
        filled++;
    if (filled == cols)
        return false;
    int64_t *parent = run_alloc(run, (int64_t)rows + cols, sizeof *parent);
    bool *used = run_alloc(run, (int64_t)rows + cols, sizeof *used);
    forest_init(parent, (int64_t)rows + cols);
    for (int j = 0; j < cols; j++) {
        for (int i = 0; i < rows; i++) {
            if (square(get(a, i, j)) == 0)
                continue;
            sets += !used[i] + !used[rows + j] - forest_join(parent, i, rows + j);
            used[i] = used[rows + j] = true;
        }
    }
    run_free(parent);
    run_free(used);
    return sets > 1;
}

/* The reduction's tasks are for the cores of one process. Its reflectors make U square for free,
 * but would mix the vectors of separate blocks, which a Gram matrix keeps apart. */
static bool is_worth_reducing(struct run *run, const struct job *job, bool squares_up)
{
    const struct settings *settings = run_settings(run);
    int64_t rows = job->a.m.rows, cols = job->a.m.cols, own = settings->own_leaf;
    if (job->method != METHOD_BAND || job->cautious || rank_count(run) > 1 || settings->devices)
        return false;
    bool large = least(rows, cols) > (own ? own : largest_for_gram(job)) ||
                 (squares_up &&
                  most(rows, cols) > (own ? own : most(GRAM_IF_GRADED, 3 * least(rows, cols) / 2)));
    bool vectors = job->out.present || job->second_out.present;
    return large && !(vectors && has_separate_blocks(run, array_window(&job->a)));
}

/* Any vectors suit the zero matrix, and programs written for LAPACK expect the identity's. */
static struct singular of_zeros(mat a, int64_t u_cols)
{
    struct singular s = {.values = run_alloc(mat_run(a), a.cols, sizeof(double)),
                         .u = mat_like(a, a.rows, u_cols),
                         .v = mat_identity(mat_run(a), mat_type(a), a.cols)};
    mat_shift(mat_rows(s.u, 0, u_cols), 1);
    return s;
}

/* The columns that make a thin U square. */
static void complete(mat *u)
{
    run_stage(mat_run(*u), STAGE_BASES);
    mat more = mat_gaussian(mat_run(*u), mat_type(*u), u->rows, u->rows - u->cols);
    orthonormalise_against(*u, more);
    *u = join_columns(*u, more);
}

static struct singular decompose(const struct job *job, mat a, int64_t u_cols, bool reduced)
{
    if (job->a.largest == 0)
        return of_zeros(a, u_cols);
    struct problem p = job_problem(job, mat_retain(a), job->aim, job->a.largest);
    p.values_only = !job->out.present && !job->second_out.present;
    struct singular s = reduced ? band_svd(p, u_cols) : svd_by_gram_matrices(p);
    if (mat_exists(s.u) && s.u.cols < u_cols)
        complete(&s.u);
    return s;
}

/* The phases follow the caller's V, and both factors are rounded as the caller will get them. */
static void finish_vectors(const struct job *job, mat *u, mat *v, int64_t count)
{
    qeig_type type = mat_type(*u);
    run_stage(mat_run(*u), STAGE_MERGE);
    mat_orient(mat_columns(*v, 0, count), mat_columns(*u, 0, count));
    for (int k = 0; k < 4; k++)
        mat_replace(k % 2 ? u : v, mat_as(k % 2 ? *u : *v, k < 2 ? job->a.m.type : type));
}

/* V is square, so A V = U S is the whole decomposition. */
static struct certificate check_vectors(mat a, const struct singular *s, double delta)
{
    mat sigma = mat_from_numbers(mat_run(a), s->values, 1, s->v.cols);
    struct expression residual = {
        {{1, .factors = {a, s->v}}, {-1, .factors = {mat_columns(s->u, 0, s->v.cols)}, sigma}}};
    struct expression left = {{{1, .factors = {adjoint(s->u), s->u}}, {.coefficient = -1}}};
    struct expression right = {{{1, .factors = {adjoint(s->v), s->v}}, {.coefficient = -1}}};
    struct certificate c = certify(as_map(&residual), s->values[0], as_map(&right), delta, true);
    /* A square U may be far larger than all the rest. */
    int steps = s->u.cols > 2 * s->v.cols ? CERTIFICATE_STEPS / 2 : CERTIFICATE_STEPS;
    struct estimate other = norm_certified(as_map(&left), delta, steps);
    c.orthogonality = fmax(c.orthogonality, other.value);
    c.met &= other.within;
    mat_free(sigma);
    return c;
}

/* [0 A^H; A 0] */
static mat apply_augmented(const void *self, mat x, bool transposed)
{
    (void)transposed;
    mat a = *(const mat *)self, y = mat_like(x, x.rows, x.cols);
    mat_multiply(1, adjoint(a), mat_rows(x, a.cols, a.rows), 0, mat_rows(y, 0, a.cols));
    mat_multiply(1, a, mat_rows(x, 0, a.cols), 0, mat_rows(y, a.cols, a.rows));
    return y;
}

static struct certificate check(mat a, const struct singular *s, double delta)
{
    run_stage(mat_run(a), STAGE_CERTIFICATE);
    struct linear_map augmented = {mat_run(a), mat_type(a), a.rows + a.cols, apply_augmented, &a};
    return s->similarity ? certify_similarity_of(augmented, s->similarity, s->values[0], delta)
                         : check_vectors(a, s, delta);
}

void job_svd(struct run *run, void *data)
{
    struct job *job = data;
    int64_t rows = job->a.m.rows, cols = job->a.m.cols;
    bool wide = rows < cols,
         squares_up = job->full && rows != cols && (wide ? job->second_out : job->out).present;
    bool reduced = is_worth_reducing(run, job, squares_up);
    /* Gram matrices square the range of the values, so for them single precision is widened. */
    qeig_type type = reduced ? job_type(job) : as_double(job->a.m.type);
    if (rows == 0 || cols == 0) { /* only a full SVD gets here */
        mat_export(mat_identity(run, type, rows), &job->out);
        mat_export(mat_identity(run, type, cols), &job->second_out);
        job->certificate = (struct certificate){.met = true};
        return;
    }
    mat a = mat_import(run, &job->a, type);
    a = wide ? adjoint(a) : a;
    struct singular s = decompose(job, a, squares_up ? a.rows : a.cols, reduced);
    mat *u = wide ? &s.v : &s.u, *v = wide ? &s.u : &s.v;
    if (!s.similarity) {
        finish_vectors(job, u, v, a.cols);
        inject_fault(s.u);
    }
    do
        job->certificate = check(a, &s, job->delta);
    while (job_widen(job));
    job->value_bound =
        ldexp(job_value_bound(job, s.values[0]) + (s.similarity ? s.similarity->margin : 0),
              job->a.exponent);
    mat_free(a);
    job_require_certificate(run, job);
    job_store_values(run, job, s.values, a.cols, job->a.exponent, s.values[0]);
    run_trim(run);
    mat_export(*u, &job->out);
    mat_free(*u);
    mat_export(*v, &job->second_out);
    mat_free(*v);
}
