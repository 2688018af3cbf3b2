#include "tile/band_tasks.h"
#include "tile/store.h"

static double cubed(int64_t b)
{
    return (double)(b * b * b);
}

void submit_pass(mat products, mat a, mat thin_rows, mat thin_columns, struct pass_arguments how)
{
    int terms = 2 * how.updates + !how.skips_across + !how.skips_down;
    double in_entry = 2.0 * terms / (1 + how.diagonal) * (double)products.rows;
    task_submit(mat_run(a),
                &(struct task){.codelet = CODELET_PASS,
                               .count = 4,
                               .operand = {whole(products, WRITE),
                                           whole(a, how.updates || how.diagonal ? UPDATE : READ),
                                           whole(thin_rows, READ), whole(thin_columns, READ)},
                               .band.pass = how,
                               .flops = in_entry * (double)(a.rows * a.cols),
                               .priority = PRIORITY_PASS});
}

/* The rest, but for the last, are links of the chain between two passes. */
static void submit_link(mat first, struct task task, struct views read)
{
    task.priority = PRIORITY_CHAIN;
    submit_with_list(mat_run(first), task, read);
}

static const struct views NONE = {0};

void submit_add_up(mat sum, struct views terms)
{
    submit_link(sum,
                (struct task){.codelet = CODELET_ADD_UP,
                              .count = 1,
                              .operand = {whole(sum, WRITE)},
                              .flops = (double)(terms.count * sum.rows * sum.cols)},
                terms);
}

void submit_sum(mat thin, mat summary, mat factors, struct views products, int v_row)
{
    int64_t b = summary.rows;
    submit_link(
        thin,
        (struct task){.codelet = CODELET_SUM,
                      .count = 3,
                      .operand = {whole(thin, UPDATE), whole(summary, WRITE), whole(factors, READ)},
                      .band.v_row = v_row,
                      .flops = (double)(thin.cols * b * (4 * b + products.count))},
        products);
}

void submit_corner(mat corner, mat band, mat factors, mat a, struct views summaries, int v_row)
{
    submit_link(corner,
                (struct task){.codelet = CODELET_CORNER,
                              .count = 4,
                              .operand = {whole(corner, WRITE), whole(band, UPDATE),
                                          whole(factors, READ), whole(a, READ)},
                              .band.v_row = v_row,
                              .flops = 6 * cubed(corner.rows)},
                summaries);
}

void submit_strip(mat strip, mat columns)
{
    submit_link(strip,
                (struct task){.codelet = (enum codelet)ENTRY_add,
                              .count = 2,
                              .operand = {whole(strip, WRITE), whole(columns, READ)},
                              .p.alpha.re = 1},
                NONE);
}

void submit_panel(mat basis, mat summary, mat thin, mat corner, mat columns, int v_row)
{
    submit_link(basis,
                (struct task){.codelet = CODELET_PANEL,
                              .count = 4,
                              .operand = {whole(basis, WRITE), whole(summary, WRITE),
                                          whole(thin, UPDATE), whole(corner, READ)},
                              .band.v_row = v_row,
                              .flops = 8 * (double)(basis.cols * basis.rows * basis.rows)},
                (struct views){&columns, 1});
}

void submit_random_panel(mat basis, mat summary, int64_t first_row, uint64_t key)
{
    submit_link(basis,
                (struct task){.codelet = CODELET_PANEL,
                              .count = 2,
                              .operand = {whole(basis, WRITE), whole(summary, WRITE)},
                              .p = {.col = first_row, .key = key},
                              .flops = 2 * (double)(basis.cols * basis.rows * basis.rows)},
                NONE);
}

void submit_turn(mat basis, mat summary, mat thin, mat columns, struct views operands,
                 struct turn_arguments how)
{
    submit_link(basis,
                (struct task){.codelet = CODELET_TURN,
                              .count = 4,
                              .operand = {whole(basis, WRITE), whole(summary, WRITE),
                                          whole(thin, UPDATE), whole(columns, READ)},
                              .band.turn = how,
                              .flops = 10 * (double)(basis.cols * basis.rows * basis.rows)},
                operands);
}

void submit_reconstruct(mat notes, mat band, mat factors, struct views summaries,
                        struct reconstruction_arguments panel)
{
    double flops = (12 + 2 * summaries.count) * cubed(band.rows - 1) * flop_weight(mat_type(band));
    submit_link(notes,
                (struct task){
                    .codelet = CODELET_RECONSTRUCT,
                    .count = 3,
                    .operand = {whole(notes, UPDATE), whole(band, UPDATE), whole(factors, UPDATE)},
                    .band.reconstruction = panel,
                    .flops = flops},
                summaries);
}

void submit_form_v(mat v, mat basis, mat factors, mat summary, int place)
{
    submit_link(v,
                (struct task){.codelet = CODELET_FORM_V,
                              .count = 4,
                              .operand = {whole(v, UPDATE), whole(basis, READ),
                                          whole(factors, READ), whole(summary, READ)},
                              .band.place = place,
                              .flops = 2 * (double)(v.rows * v.rows * (v.cols + 2 * v.rows))},
                NONE);
}

void submit_hold(mat held, mat overlap, mat thin, int v_row)
{
    submit_link(
        held,
        (struct task){.codelet = CODELET_HOLD,
                      .count = 3,
                      .operand = {whole(held, UPDATE), whole(overlap, WRITE), whole(thin, READ)},
                      .band.v_row = v_row,
                      .flops = 2 * (double)(overlap.rows * overlap.cols * thin.cols)},
        NONE);
}

void submit_keep(mat v, mat t, mat factors, struct views parts)
{
    submit_link(
        v,
        (struct task){.codelet = CODELET_KEEP,
                      .count = 3,
                      .operand = {whole(v, UPDATE), whole(t, UPDATE), whole(factors, READ)}},
        parts);
}

void submit_join(mat t, mat v, int64_t width)
{
    task_submit(mat_run(t), &(struct task){.codelet = CODELET_JOIN,
                                           .count = 2,
                                           .operand = {whole(t, UPDATE), whole(v, READ)},
                                           .band.width = (int)width,
                                           .flops = (double)(v.rows * v.cols * v.cols),
                                           .priority = PRIORITY_FILLER});
}
