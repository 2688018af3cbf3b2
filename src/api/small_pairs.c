/* The pairs of one small or tridiagonal matrix, with a trial in each lane. */
#include <stdlib.h>

#include "api/context.h"
#include "base/clock.h"
#include "base/gain.h"
#include "base/quota.h"
#include "codelets/cpu/columns.h"
#include "codelets/cpu/units.h"
#include "jobs/small.h"
#include "runtime/guest.h"
#include "runtime/pool.h"

struct visit {
    qeig_context *context;
    struct small *s;
    double effort;
    bool with_workers;
    bool in_tasks; /* for them, or for the sake of progress reports */
    double *room;  /* for a tridiagonal matrix's vectors */
    char *sparse;  /* for the rest of a long one, which may touch little of it */
};

static void run_step(const struct visit *v, void (*body)(struct run *, void *))
{
    qeig_context *context = v->context;
    context->progress.expected_work = v->effort;
    context->progress.last_call = clock_seconds();
    if (run_execute(&(struct run_setup){.settings = &context->settings,
                                        .tally = &context->tally,
                                        .error = &context->error,
                                        .progress = &context->progress,
                                        .workers = context->lease.workers,
                                        .direct = context->lease.direct},
                    body, v->s))
        v->s->status = SMALL_DECLINED;
}

/* A tridiagonal matrix may be far too large for scratch memory. Its vectors are made in place where
 * no input can be lost by that. */
static void make_room_for_vectors(struct visit *v)
{
    const struct job *job = &v->context->job;
    struct small *s = v->s;
    if (!job->a.m.data && is_double(job->a.m.type) && job->want.kind != BY_VALUE) {
        s->v = job->out.m.data;
        s->ld = job->out.m.ld;
        return;
    }
    s->ld = (int64_t)s->parts * s->t.n;
    size_t bytes = dense_bytes(QEIG_DOUBLE, s->ld, s->count);
    if ((s->v = v->room = malloc(bytes + 1)))
        prepare_fresh_pages(v->room, bytes);
    else
        s->status = SMALL_NO_MEMORY;
}

static void solve_parts(const struct visit *v)
{
    if (v->in_tasks)
        run_step(v, job_small_parts);
    else
        small_solve_part(v->s, 0, v->s->count);
    v->s->status = (int)small_status_of(v->s);
}

static void reduce_alone(struct small *s)
{
    for (enum overlap_step step = 0; s->overlap.u && step < OVERLAP_STEPS; step++)
        small_overlap_step(s, step, 0, overlap_items(s, step));
    small_reduce(s, NULL);
}

static void reduce_and_solve(struct visit *v)
{
    struct small *s = v->s;
    if (v->with_workers && s->request.a.data)
        run_step(v, job_small_reduction);
    else
        reduce_alone(s);
    if (s->status <= SMALL_CLUSTERED && !s->request.a.data && s->request.with_vectors)
        make_room_for_vectors(v);
    if (s->graded && s->request.localised && v->context->settings.give_way)
        s->status = SMALL_DECLINED;
    if (s->status == SMALL_OK)
        solve_parts(v);
}

/* Only a tridiagonal matrix can be longer than the leaf. */
static bool needs_rest(const struct visit *v)
{
    const struct settings *settings = &v->context->settings;
    int64_t longest = settings->own_leaf ? settings->own_leaf : LONGEST_DIVIDED;
    return v->s->status == SMALL_CLUSTERED && (v->s->t.n <= longest || v->s->request.localised);
}

static void solve_rest(struct visit *v)
{
    struct small *s = v->s;
    bool sparse = s->makes_vectors && (s->request.localised || s->t.n > v->context->settings.leaf);
    if (sparse && !(v->sparse = aligned_alloc(64, small_rest_bytes(s->t.n, true)))) {
        s->status = SMALL_NO_MEMORY;
        return;
    }
    small_begin_rest(s, v->sparse);
    if (v->in_tasks)
        run_step(v, job_small_rest);
    for (int half = 0; !v->in_tasks && half < 2; half++)
        small_solve_rest(s, half);
    if (s->status == SMALL_OK)
        solve_parts(v);
}

static bool starts_with_engine(const struct visit *v)
{
    return v->in_tasks || v->s->overlap.u;
}

/* Tasks need the engine. So do an overlap and the rest for values alone, which call LAPACK. */
static void go_on_with_engine(void *data)
{
    struct visit *v = data;
    qeig_context *context = v->context;
    struct worker_wishes wishes = call_wishes(context);
    if (engine_enter(&context->lease, v->with_workers ? &wishes : NULL, 0, &context->error))
        return;
    if (v->with_workers && context->lease.cpu_threads < 2)
        context->effort_to_share = -INFINITY;
    if (starts_with_engine(v))
        reduce_and_solve(v);
    if (needs_rest(v))
        solve_rest(v);
    engine_leave(&context->lease);
}

static double effort_for(const struct small_request *r)
{
    int64_t count = r->want.kind == BY_INDEX ? r->want.end - r->want.first : r->n;
    double cubes = r->b.data ? 3 : r->a.data ? 1 : 0;
    return pairs_effort(r, count) + cubes * flop_weight(r->type) * r->n * r->n * r->n;
}

/* A host that calls from several threads at once has its cores busy already. */
static bool find_pairs(struct visit *v)
{
    static atomic_int sizeable_calls;
    v->effort = effort_for(&v->s->request);
    bool sizeable = v->effort >= WORTH_WAKING, ran = true;
    v->with_workers = sizeable && sizeable_calls++ == 0 && worth_workers(v->context, v->effort);
    v->in_tasks = v->with_workers || v->effort >= 5 * WORTH_STARTING;
    if (!starts_with_engine(v))
        reduce_and_solve(v);
    if (needs_rest(v) && v->s->makes_vectors)
        solve_rest(v);
    if (starts_with_engine(v) || needs_rest(v))
        ran = run_as_guest(go_on_with_engine, v);
    if (sizeable)
        sizeable_calls--;
    return ran && v->context->error.status == QEIG_OK && v->s->status == SMALL_OK;
}

static bool certify_pairs_found(qeig_context *context, struct small *s)
{
    struct job *job = &context->job;
    if (s->overlap.u)
        job_note_overlap(job, &context->settings, s->overlap.norm_u * s->overlap.norm_inverse);
    struct small_certificate c = small_certify(s);
    if (!c.met && job->widest > job->delta) {
        s->request.delta = job->widest;
        c = small_certify(s);
    }
    if (!c.met)
        return false;
    job->certificate =
        (struct certificate){.residual = c.residual, .orthogonality = c.orthogonality, .met = true};
    job->delta = s->request.delta;
    job->value_bound = c.value_bound;
    return true;
}

static void deliver(qeig_context *context, struct small *s)
{
    struct job *job = &context->job;
    context->tally.trials = s->makes_vectors ? s->count : 0;
    context->tally.left_to_rest = s->division.q ? s->count : 0;
    context->tally.accepted_trials = context->tally.trials - context->tally.left_to_rest;
    job->graded = s->graded;
    job->count = small_select(s);
    if (job->out.present && job->count > job->out.m.cols)
        error_set(&context->error, QEIG_ERROR_ARGUMENT, NO_ROOM_FOR_VECTORS, job->count,
                  job->out.m.cols);
    else
        small_deliver(s, job->values, array_window(&job->out));
}

/* A thread keeps its own memory for the next call, so a large solve borrows the pool's. */
static bool solve_request(qeig_context *context, struct small_request r)
{
    struct small s;
    struct visit v = {.context = context, .s = &s};
    r.memory = small_bytes(&r) > KEPT_SCRATCH ? pool_take(small_bytes(&r)) : NULL;
    bool done = !small_begin(&s, &r) && find_pairs(&v) && certify_pairs_found(context, &s);
    if (done)
        deliver(context, &s);
    free(v.room);
    free(v.sparse);
    if (r.memory) {
        pool_give_back(r.memory, small_bytes(&r));
        pool_limit(context->lease.keeps ? KEPT_POOL : 0);
    }
    scratch_trim();
    return done;
}

/* The corner comes first, so that a full matrix is known by one entry. */
static bool is_tridiagonal(struct window a, bool upper)
{
    int n = a.shape.rows;
    if (n < 3 || square(upper ? get(a, 0, n - 1) : get(a, n - 1, 0)) != 0)
        return false;
    for (int j = 0; j < n - 2; j++)
        if (largest_part(upper ? part(a, 0, j + 2, j + 1, 1) : part(a, j + 2, j, n - j - 2, 1)) !=
            0)
            return false;
    return true;
}

/* As a row: the diagonal of `a` that starts in row i of column 0. */
static struct window diagonal_of(struct window a, int i)
{
    a = part(a, i, 0, 1, a.shape.cols - i);
    a.shape.across += a.shape.down;
    return a;
}

/* A solution of the three-term recurrence grows as fast as the vectors decay. */
static bool decays_in(struct window diagonal, struct window below, int first, int end)
{
    double middle = 0, before = 0, here = 1;
    for (int k = first; k < end; k++)
        middle += get(diagonal, 0, k).re / (end - first);
    for (int k = first + 1; k + 1 < end && fabs(here) < 1 / DBL_EPSILON; k++) {
        double next = ((middle - get(diagonal, 0, k).re) * here -
                       sqrt(square(get(below, 0, k - 1))) * before) /
                      sqrt(square(get(below, 0, k)));
        before = here;
        here = next;
    }
    return !(fabs(here) < 1 / DBL_EPSILON);
}

/* The vectors of a quadrature rule decay too, but only beyond the rows where their values lie. */
static bool is_localised(struct window diagonal, struct window below)
{
    int64_t n = diagonal.shape.cols;
    bool decays = n >= DEFLATION_WINS_FROM;
    for (int k = 0; decays && k < LOCALISED_PIECES; k++)
        decays = decays_in(diagonal, below, (int)(k * n / LOCALISED_PIECES),
                           (int)((k + 1) * n / LOCALISED_PIECES));
    return decays;
}

/* Above a leaf of the user's own, tiles are wanted. A size that no memory holds is a mistake. */
static bool may_look_for_band(qeig_context *context)
{
    return !context->settings.own_leaf &&
           !require_memory(bytes_at_peak(context), "the solve", &context->error);
}

bool call_small_pairs(qeig_context *context)
{
    const struct job *job = &context->job;
    const struct settings *settings = &context->settings;
    struct small_request r = {.kernels = simd_kernels((enum simd)settings->simd)->small,
                              .n = (int)job->a.m.rows,
                              .type = job->a.m.type,
                              .a = array_window(&job->a),
                              .b = array_window(&job->overlap),
                              .upper = job->a.uplo == 'U',
                              .diagonal = job->diagonal,
                              .below = job->below,
                              .want = job->want,
                              .sharp_edges = settings->sharp_edges,
                              .with_vectors = job->out.present,
                              .delta = job->delta,
                              .digits = settings->digits,
                              .seed = settings->seed};
    if (r.a.data && r.n > settings->leaf && (r.b.data || !may_look_for_band(context)))
        return false;
    if (r.a.data && !r.b.data && is_tridiagonal(r.a, r.upper)) {
        r.diagonal = diagonal_of(r.a, 0);
        r.below = diagonal_of(r.upper ? flipped(r.a) : r.a, 1);
        r.a.data = NULL;
    }
    r.localised =
        !r.a.data && r.with_vectors && r.want.kind == WHOLE && is_localised(r.diagonal, r.below);
    bool suits = r.n <= settings->leaf && (!settings->give_way || leaf_gains(r.type, r.n));
    return (!r.a.data || suits) && solve_request(context, r);
}
