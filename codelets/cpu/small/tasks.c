/* The codelets that solve small matrices: a leaf, the steps of one, and a share of a batch. */
#include "codelets/cpu/columns.h"
#include "codelets/cpu/small/small.h"

/* The job that a leaf belongs to has a certificate of its own, and has scaled the whole matrix. So
 * only a block that is not finite, or next to nothing, is declined. */
qeig_status cpu_leaf(const struct call *call)
{
    struct window a = call->w[0];
    struct small s;
    bool vanishes = largest_part(dense(a.data, type_of(a), a.shape.rows * a.shape.cols, 1)) <
                    (is_double(type_of(a)) ? 0x1p-899 : 0x1p-99);
    if (vanishes)
        fill_window(a, 0);
    enum small_status status = small_begin(&s, &(struct small_request){.kernels = call->unit->small,
                                                                       .n = a.shape.rows,
                                                                       .type = type_of(a),
                                                                       .a = a,
                                                                       .with_vectors = true,
                                                                       .cautious = call->p.extra,
                                                                       .delta = DBL_EPSILON});
    status = status ? status : small_solve(&s);
    if (status == SMALL_OK)
        small_deliver(&s, first_entry(call->w[1]), a);
    for (int k = 0; status != SMALL_OK && k < call->count; k++)
        fill_window(call->w[k], NAN);
    scratch_trim();
    return status_of(status != SMALL_NO_MEMORY);
}

qeig_status cpu_small_overlap(const struct call *call)
{
    fill_window(call->w[0], 0);
    unsigned mode = cpu_flush_results();
    small_overlap_step(call->host.data, (enum overlap_step)call->p.extra, (int)call->share.first,
                       (int)call->share.end);
    cpu_restore_arithmetic(mode);
    return QEIG_OK;
}

qeig_status cpu_small_reduction(const struct call *call)
{
    fill_window(call->w[0], 0);
    unsigned mode = cpu_flush_results();
    small_reduce(call->host.data, call->count > 1 ? &call->w[1] : NULL);
    cpu_restore_arithmetic(mode);
    return QEIG_OK;
}

qeig_status cpu_small_part(const struct call *call)
{
    fill_window(call->w[0], 0);
    unsigned mode = cpu_flush_results();
    small_solve_part(call->host.data, (int)call->share.first, (int)call->share.end);
    cpu_restore_arithmetic(mode);
    return QEIG_OK;
}

qeig_status cpu_small_rest(const struct call *call)
{
    fill_window(call->w[0], 0);
    unsigned mode = cpu_flush_results();
    small_solve_rest(call->host.data, (int)call->share.first);
    cpu_restore_arithmetic(mode);
    return QEIG_OK;
}

qeig_status cpu_small_delivery(const struct call *call)
{
    small_deliver(call->host.data, first_entry(call->w[1]), call->w[0]);
    return QEIG_OK;
}

static void solve_member(const struct small_kernels *kernels, const struct batch *batch, int64_t k,
                         struct worst *worst)
{
    struct window a = stack_member(batch->a, k);
    struct small s;
    struct small_request request = {.kernels = kernels,
                                    .n = a.shape.rows,
                                    .type = type_of(a),
                                    .a = a,
                                    .upper = batch->uplo == 'U',
                                    .with_vectors = batch->vectors.first.data != NULL,
                                    .delta = batch->delta,
                                    .digits = batch->digits,
                                    .seed = batch->seed};
    if (small_begin(&s, &request) || small_solve(&s))
        return;
    struct small_certificate c = small_certify(&s);
    if (!c.met)
        return;
    small_deliver(&s, batch->values + k * a.shape.rows, stack_member(batch->vectors, k));
    *worst = (struct worst){fmax(worst->residual, c.residual),
                            fmax(worst->orthogonality, c.orthogonality)};
    batch->solved[k] = true;
}

bool batch_fits_lanes(const struct batch *batch)
{
    struct shape s = batch->a.first.shape;
    if (batch->uplo)
        return s.rows <=
               (is_complex(type_of(batch->a.first)) ? LARGEST_COMPLEX_IN_LANE : LARGEST_IN_LANE);
    return most(s.rows, s.cols) <= LONGEST_SVD_IN_LANE &&
           least(s.rows, s.cols) <= LARGEST_SVD_IN_LANE;
}

bool batch_solve(const struct small_kernels *kernels, const struct batch *batch, int64_t first,
                 int64_t end, struct worst *worst)
{
    struct shape s = batch->a.first.shape;
    if (!batch_fits_lanes(batch)) {
        for (int64_t k = first; batch->uplo && k < end; k++)
            solve_member(kernels, batch, k, worst);
        return true;
    }
    const struct dense_kernels *dense = kernels->dense[is_complex((qeig_type)s.type)];
    void *space = scratch_of(SLOT_KERNEL, dense_bytes(QEIG_DOUBLE, kernels->group,
                                                      stack_space_in_rows(most(s.rows, s.cols))));
    for (int64_t k = first; space && k < end; k += kernels->group)
        (batch->uplo ? dense->jacobi : dense->jacobi_svd)(
            batch, k, (int)least(kernels->group, end - k), space, worst);
    return space != NULL;
}

qeig_status cpu_batch(const struct call *call)
{
    struct worst worst = {0};
    unsigned mode = cpu_flush_results();
    bool done =
        batch_solve(call->unit->small, call->host.data, call->share.first, call->share.end, &worst);
    cpu_restore_arithmetic(mode);
    put(call->w[0], 0, 0, number(worst.residual, 0));
    put(call->w[0], 1, 0, number(worst.orthogonality, 0));
    return status_of(done);
}
