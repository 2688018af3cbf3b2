#include "tile/small_tasks.h"

#include "codelets/cpu/units.h"
#include "tile/store.h"

double pairs_effort(const struct small_request *r, int64_t count)
{
    double back = r->with_vectors && r->a.data
                      ? flop_weight(r->type) * (double)r->n * (r->b.data ? 1.5 : 1)
                      : 0;
    return (back + (r->with_vectors ? 200 : 80)) * (double)r->n * (double)count;
}

static mat new_tokens(struct run *run, int64_t count)
{
    run_stage(run, STAGE_LEAVES);
    return mat_new_tiled(run, QEIG_DOUBLE, 2, count, 2, 1);
}

static struct task with_token(enum codelet codelet, void *host, mat tokens, int64_t k)
{
    return (struct task){.codelet = codelet,
                         .count = 1,
                         .operand = {whole(mat_columns(tokens, k, 1), WRITE)},
                         .host.data = host};
}

/* A task for each share of `count` items, in multiples of `step`. */
static mat share_out(struct run *run, enum codelet codelet, void *host, int64_t count, int64_t step,
                     double effort, double flops)
{
    int64_t share =
        step * most(1, (int64_t)(FLOPS_IN_SHARE / fmax(1, effort) * (double)count) / step);
    mat tokens = new_tokens(run, divide_up(count, share));
    for (int64_t k = 0; k < tokens.cols; k++) {
        struct task task = with_token(codelet, host, tokens, k);
        task.share = (struct share){k * share, least(count, (k + 1) * share)};
        task.flops = flops * (double)(task.share.end - task.share.first) / (double)count;
        task_submit(run, &task);
    }
    return tokens;
}

mat submit_small_reduction(struct run *run, struct small *s, mat a)
{
    mat tokens = new_tokens(run, 2);
    for (int k = 0; k < 2; k++) {
        struct task task = with_token(CODELET_SMALL_REDUCTION, s, tokens, k);
        task.flops = flop_weight(s->request.type) * 2 * pow(s->request.n, 3) / 3;
        if (mat_exists(a))
            task.operand[task.count++] = whole(a, READ);
        task_submit(run, &task);
    }
    return tokens;
}

mat submit_small_parts(struct run *run, struct small *s)
{
    double effort = pairs_effort(&s->request, s->count);
    double back = 2.0 * s->q.rows * s->q.count * s->count;
    return share_out(run, CODELET_SMALL_PART, s, s->count, VALUES_ON_GRID, effort,
                     s->request.a.data && s->makes_vectors ? back : effort);
}

mat submit_small_rest(struct run *run, struct small *s)
{
    mat tokens = new_tokens(run, 2);
    for (int half = 0; half < 2; half++) {
        struct task task = with_token(CODELET_SMALL_REST, s, tokens, half);
        task.share.first = half;
        task_submit(run, &task);
    }
    return tokens;
}

mat submit_batch(struct run *run, struct batch *batch, int64_t count, double effort)
{
    return share_out(run, CODELET_BATCH, batch, count, batch_fits_lanes(batch) ? WIDEST_GROUP : 1,
                     effort, effort);
}

static enum small_status outcome_of(struct small *s, mat tokens)
{
    run_free(mat_take(tokens));
    return (enum small_status)s->status;
}

void run_small_overlap(struct run *run, struct small *s)
{
    for (int step = 0; step < OVERLAP_STEPS && !s->status; step++) {
        int64_t count = overlap_items(s, (enum overlap_step)step),
                share = count > 2 ? VALUES_ON_GRID : 1;
        mat tokens = new_tokens(run, divide_up(count, share));
        for (int64_t k = 0; k < tokens.cols; k++) {
            struct task task = with_token(CODELET_SMALL_OVERLAP, s, tokens, k);
            task.share = (struct share){k * share, least(count, (k + 1) * share)};
            task.p.extra = step;
            task_submit(run, &task);
        }
        outcome_of(s, tokens);
    }
}

static enum small_status solve_in_parts(struct run *run, struct small *s)
{
    outcome_of(s, submit_small_parts(run, s));
    return small_status_of(s);
}

static bool solve_in_steps(struct run *run, struct small *s, mat a)
{
    if (outcome_of(s, submit_small_reduction(run, s, a)))
        return false;
    enum small_status status = solve_in_parts(run, s);
    if (status != SMALL_CLUSTERED)
        return status == SMALL_OK;
    small_begin_rest(s, s->request.memory + small_bytes(&s->request));
    return outcome_of(s, submit_small_rest(run, s)) == SMALL_OK &&
           solve_in_parts(run, s) == SMALL_OK;
}

bool share_leaf(mat a, mat values)
{
    struct run *run = mat_run(a);
    struct small_request request = {.kernels =
                                        simd_kernels((enum simd)run_settings(run)->simd)->small,
                                    .n = (int)a.rows,
                                    .type = mat_type(a),
                                    .a.data = run /* any address, until a task has the tile's */,
                                    .with_vectors = true,
                                    .delta = DBL_EPSILON};
    void **memory = run_borrow(run, sizeof(struct small) + small_bytes(&request) +
                                        small_rest_bytes(a.rows, true));
    struct small *s = *memory;
    request.memory = (char *)(s + 1);
    prepare_fresh_pages(request.memory, small_bytes(&request));
    bool solved = !small_begin(s, &request) && solve_in_steps(run, s, a);
    if (solved) {
        task_submit(run, &(struct task){.codelet = CODELET_SMALL_DELIVERY,
                                        .count = 2,
                                        .operand = {whole(a, UPDATE), whole(values, WRITE)},
                                        .host.data = s});
        run_free(mat_read(values));
    }
    run_free(memory);
    return solved;
}
