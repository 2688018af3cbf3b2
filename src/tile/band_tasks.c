#include "tile/band_tasks.h"

#include "tile/store.h"

enum { FLOPS_IN_COUNT = 4, COUNTS_FOR_VALUE = 14 };

void submit_chase(mat segment, mat reflectors, mat before, int64_t width,
                  struct chase_arguments where)
{
    int64_t chased =
        clamp(where.first_column + segment.cols - width - where.first_sweep, 0, segment.cols);
    struct task task = {.codelet = CODELET_CHASE,
                        .count = 2,
                        .operand = {whole(segment, UPDATE), whole(reflectors, UPDATE)},
                        .band.chase = where,
                        .flops = 12 * flop_weight(mat_type(reflectors)) *
                                 (double)(width * chased * reflectors.cols),
                        .priority = PRIORITY_CHASE};
    if (mat_exists(before))
        task.operand[task.count++] = whole(before, UPDATE);
    task_submit(mat_run(segment), &task);
}

void submit_apply_sweeps(mat x, struct views groups, struct sweeps_arguments how)
{
    struct task task = {.codelet = CODELET_APPLY_SWEEPS,
                        .count = 1,
                        .operand = {whole(x, UPDATE)},
                        .band.sweeps = how,
                        .priority = PRIORITY_FILLER};
    for (int k = 0; k < groups.count; k++)
        task.flops += 4 * (double)(groups.at[k].rows * groups.at[k].cols * x.cols);
    submit_with_list(mat_run(x), task, groups);
}

void submit_bisect(mat values, mat tridiagonal, struct bisection_arguments which)
{
    task_submit(mat_run(values),
                &(struct task){.codelet = CODELET_BISECT,
                               .count = 2,
                               .operand = {whole(values, WRITE), whole(tridiagonal, READ)},
                               .band.bisection = which,
                               .flops = (double)(values.cols * tridiagonal.cols) * FLOPS_IN_COUNT *
                                        COUNTS_FOR_VALUE,
                               .priority = PRIORITY_PASS});
}

void submit_sturm(mat points, mat tridiagonal)
{
    task_submit(mat_run(points),
                &(struct task){.codelet = CODELET_STURM,
                               .count = 2,
                               .operand = {whole(points, UPDATE), whole(tridiagonal, READ)},
                               .flops = (double)(points.cols * tridiagonal.cols) * FLOPS_IN_COUNT,
                               .priority = PRIORITY_FILLER});
}

/* A factor, two solves and two products with the band. */
void submit_filter(mat x, mat scores, mat band, double residual)
{
    int64_t b = band.rows - 1;
    task_submit(mat_run(x), &(struct task){.codelet = CODELET_FILTER,
                                           .count = 3,
                                           .operand = {whole(x, WRITE), whole(scores, UPDATE),
                                                       whole(band, READ)},
                                           .p = {.alpha.re = residual, .key = run_key(mat_run(x))},
                                           .flops = (double)(x.rows * x.cols * b * (b + 16)),
                                           .priority = PRIORITY_TRIALS});
}

/* It does more only where a cluster was merged. */
void submit_accept(mat x, mat scores, mat band, double tolerance)
{
    task_submit(mat_run(x), &(struct task){.codelet = CODELET_ACCEPT,
                                           .count = 3,
                                           .operand = {whole(x, UPDATE), whole(scores, UPDATE),
                                                       whole(band, READ)},
                                           .p.alpha.re = tolerance,
                                           .flops = (double)x.cols,
                                           .priority = PRIORITY_PASS});
}

void submit_cholesky_qr(mat x, mat scores)
{
    task_submit(mat_run(x), &(struct task){.codelet = CODELET_CHOLESKY_QR,
                                           .count = 2,
                                           .operand = {whole(x, UPDATE), whole(scores, UPDATE)},
                                           .flops = 3 * (double)(x.rows * x.cols * x.cols),
                                           .priority = PRIORITY_CHAIN});
}

void submit_gram_factor(mat gram, mat scores)
{
    task_submit(mat_run(gram),
                &(struct task){.codelet = CODELET_GRAM_FACTOR,
                               .count = 2,
                               .operand = {whole(gram, UPDATE), whole(scores, UPDATE)},
                               .flops = (double)(gram.cols * gram.cols * gram.cols),
                               .priority = PRIORITY_CHAIN});
}

void submit_band_times(mat x, mat band)
{
    task_submit(mat_run(x), &(struct task){.codelet = CODELET_BAND_TIMES,
                                           .count = 2,
                                           .operand = {whole(x, UPDATE), whole(band, READ)},
                                           .flops = 4 * (double)(x.rows * x.cols * band.rows),
                                           .priority = PRIORITY_FILLER});
}

void submit_augment(mat band, mat left, mat right, double scale)
{
    task_submit(mat_run(band), &(struct task){.codelet = CODELET_AUGMENT,
                                              .count = 3,
                                              .operand = {whole(band, UPDATE), whole(left, READ),
                                                          whole(right, READ)},
                                              .p.alpha.re = scale,
                                              .priority = PRIORITY_CHAIN});
}

void submit_interleave(mat to, mat from, int parity, double factor)
{
    task_submit(mat_run(to),
                &(struct task){
                    .codelet = CODELET_INTERLEAVE,
                    .count = 2,
                    .operand = {whole(to, to.rows > from.rows ? UPDATE : WRITE), whole(from, READ)},
                    .p = {.alpha.re = factor, .extra = parity},
                    .priority = PRIORITY_PASS});
}
