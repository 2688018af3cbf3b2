/* The SVD, level by level.
 *
 * The eigenvectors V of W^H W make the columns of W V orthogonal to within eta |W|^2. For columns
 * longer than about eta |W|^2 / (delta |A|) that is enough: normalised, they are columns of U.
 * The shorter ones form the next level's W, whose smaller norm resolves them in turn.
 */
#include <math.h>

#include "base/order.h"
#include "jobs/job.h"
#include "numerics/components.h"
#include "numerics/orthonormal.h"

struct svd {
    mat u, v; /* from column `done` on, `u` holds W = A V */
    double *values;
    int64_t done;
    double delta, eta;
    double margin; /* on the lengths that a level counts as resolved */
    const struct job *job;
};

static void turn(mat x, mat rotation)
{
    mat turned = mat_product(x, rotation);
    mat_add(1, turned, 0, x);
    mat_free(turned);
}

/* Rotates the open columns of U and V so that W's are orthogonal, longest first. */
static void orthogonalise_level(struct svd *s)
{
    int64_t open = s->v.cols - s->done;
    mat w = mat_columns(s->u, s->done, open), v = mat_columns(s->v, s->done, open);
    run_stage(mat_run(w), STAGE_PROJECTION);
    mat gram = mat_hermitian_product(-1, adjoint(w), w);
    double norm = -mat_trace(gram) / (double)open;
    struct eigen e = solve_components(job_problem(s->job, gram, s->eta, norm));
    run_stage(mat_run(w), STAGE_MERGE);
    if (s->done == 0) { /* V starts as the identity */
        mat_replace(&s->u, w = mat_product(w, e.vectors));
        mat_replace(&s->v, mat_retain(e.vectors));
    } else {
        turn(w, e.vectors);
        turn(v, e.vectors);
    }
    eigen_free(&e);
    double *squares = mat_take(mat_dots(w, w));
    for (int64_t k = 0; k < open; k++)
        s->values[s->done + k] = sqrt(squares[k]);
    run_free(squares);
}

/* How many of the open columns this level has resolved. All, once the rest are negligible. */
static int64_t count_resolved(const struct svd *s)
{
    const double *values = s->values + s->done;
    double allowed = s->delta * s->values[0] / 4, top = values[0];
    int64_t open = s->v.cols - s->done, count = 1;
    if (top <= allowed / 4)
        return open;
    double shortest =
        fmin(top / 2, top * fmax(s->margin * s->eta * top / allowed, 100 * sqrt(s->eta)));
    while (count < open && values[count] >= shortest)
        count++;
    return count;
}

static void decompose(struct svd *s)
{
    while (s->done < s->v.cols) {
        orthogonalise_level(s);
        int64_t count = count_resolved(s), next = s->done + count;
        run_stage(mat_run(s->u), STAGE_BASES);
        mat place = mat_columns(s->u, s->done, count), fresh = mat_copy(place);
        orthonormalise_against(mat_columns(s->u, 0, s->done), fresh);
        mat_add(1, fresh, 0, place);
        project_out(fresh, mat_columns(s->u, next, s->u.cols - next));
        mat_free(fresh);
        s->done = next;
    }
}

/* Any vectors suit the zero matrix, and programs written for LAPACK expect the identity's. */
static void take_identities(struct svd *s, bool full)
{
    mat u = mat_new(mat_run(s->u), mat_type(s->u), s->u.rows, full ? s->u.rows : s->u.cols);
    mat_shift(mat_rows(u, 0, u.cols), 1);
    mat_shift(s->v, 1);
    mat_replace(&s->u, u);
}

/* Rounding can leave neighbours out of order. */
static void sort_descending(struct svd *s)
{
    int64_t n = s->v.cols, *order = run_alloc(mat_run(s->u), n, sizeof *order);
    order_by(s->values, -1, n, order);
    struct eigen left = {.count = n, .values = s->values, .vectors = s->u};
    eigen_pick(&left, order, n);
    s->values = left.values;
    s->u = left.vectors;
    mat_replace(&s->v, mat_picked(s->v, order, n));
    run_free(order);
}

static void round_to(mat *a, qeig_type type)
{
    mat_replace(a, mat_as(*a, type));
}

/* The columns that make a thin U square. */
static void complete(mat *u)
{
    run_stage(mat_run(*u), STAGE_BASES);
    mat more = mat_gaussian(mat_run(*u), mat_type(*u), u->rows, u->rows - u->cols);
    orthonormalise_against(*u, more);
    *u = join_columns(*u, more);
}

/* `u` and `v` are the factors of the caller's matrix, which are swapped if it is wide. */
static void find_factors(struct svd *s, const mat *u, const mat *v, bool full)
{
    if (s->job->a.largest == 0) {
        take_identities(s, full);
        return;
    }
    decompose(s);
    sort_descending(s);
    mat_orient(*v, *u);
    if (full && s->u.rows > s->u.cols)
        complete(&s->u);
}

/* V is square, so A V = U S is the whole decomposition. */
static struct certificate check(mat a, const struct svd *s, double delta)
{
    struct run *run = mat_run(a);
    run_stage(run, STAGE_CERTIFICATE);
    mat sigma = mat_from_numbers(run, s->values, 1, s->v.cols);
    struct expression residual = {
        {{1, .factors = {a, s->v}}, {-1, .factors = {mat_columns(s->u, 0, s->v.cols)}, sigma}}};
    struct expression left = {{{1, .factors = {adjoint(s->u), s->u}}, {.coefficient = -1}}};
    struct expression right = {{{1, .factors = {adjoint(s->v), s->v}}, {.coefficient = -1}}};
    struct certificate c = certify(as_map(&residual), s->values[0], as_map(&left), delta, true);
    struct estimate other = norm_certified(as_map(&right), delta, CERTIFICATE_STEPS);
    c.orthogonality = fmax(c.orthogonality, other.value);
    c.met &= other.within;
    mat_free(sigma);
    return c;
}

/* The Gram matrices square the range of the values, so single-precision input is widened. */
void job_svd(struct run *run, void *data)
{
    struct job *job = data;
    qeig_type type = as_double(job->a.m.type);
    bool wide = job->a.m.rows < job->a.m.cols;
    if (job->a.m.rows == 0 || job->a.m.cols == 0) { /* only a full SVD gets here */
        mat_export(mat_identity(run, type, job->a.m.rows), &job->out);
        mat_export(mat_identity(run, type, job->a.m.cols), &job->second_out);
        job->certificate = (struct certificate){.met = true};
        return;
    }
    mat a = mat_import(run, &job->a, type);
    a = wide ? adjoint(a) : a;
    double eta = fmin(job->aim / 40, 1e-8);
    struct svd s = {.u = mat_retain(a),
                    .v = mat_new(run, type, a.cols, a.cols),
                    .values = run_alloc(run, a.cols, sizeof(double)),
                    .delta = job->aim,
                    .eta = fmax(eta, 100 * DBL_EPSILON),
                    .margin = job->cautious ? 4 : 1,
                    .job = job};
    mat *u = wide ? &s.v : &s.u, *v = wide ? &s.u : &s.v;
    find_factors(&s, u, v, job->full && (wide ? job->second_out : job->out).present);
    for (int k = 0; k < 2; k++) {
        round_to(u, k ? type : job->a.m.type);
        round_to(v, k ? type : job->a.m.type);
    }
    inject_fault(s.u);
    do
        job->certificate = check(a, &s, job->delta);
    while (job_widen(job));
    job->value_bound = ldexp(job_value_bound(job, s.values[0]), job->a.exponent);
    mat_free(a);
    job_require_certificate(run, job);
    job_store_values(run, job, s.values, s.v.cols, job->a.exponent, s.values[0]);
    mat_export(*u, &job->out);
    mat_export(*v, &job->second_out);
}
