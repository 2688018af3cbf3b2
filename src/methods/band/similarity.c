#include "methods/band/similarity.h"

#include "codelets/band.h"
#include "methods/band/values.h"

struct band_similarity {
    struct similarity maps;
    struct basis q;
    struct chase chase;
    mat t; /* as the entries of a band */
};

static mat apply_q(const void *self, mat x, bool transposed)
{
    const struct band_similarity *s = self;
    mat y = mat_new_stripes(mat_run(x), mat_type(x), x.rows, x.cols);
    mat top = column_blocks_for(mat_columns(s->t, 0, s->chase.tridiagonal.cols), x.cols);
    mat_add(1, x, 0, y);
    if (transposed)
        basis_apply(&s->q, true, y);
    mat_add(1, mat_rows(y, 0, top.rows), 0, top);
    chase_apply(&s->chase, transposed, top);
    mat_add(1, top, 0, mat_rows(y, 0, top.rows));
    if (!transposed)
        basis_apply(&s->q, false, y);
    mat_free(top);
    mat_replace(&y, mat_for_products(y));
    return y;
}

static mat apply_t(const void *self, mat x, bool transposed)
{
    (void)transposed;
    const struct band_similarity *s = self;
    mat y = column_blocks_for(s->t, x.cols);
    mat_add(1, x, 0, y);
    band_times(s->t, y);
    mat_replace(&y, mat_convert(y, mat_type(x)));
    return y;
}

static void free_similarity(struct similarity *similarity)
{
    struct band_similarity *s = (struct band_similarity *)similarity;
    basis_free(&s->q);
    chase_free(&s->chase);
    mat_free(s->t);
    run_free(s);
}

struct similarity *confirmed_similarity(const struct problem *p, const struct band *b,
                                        struct basis q, struct chase chase, const double *values)
{
    struct run *run = mat_run(b->entries);
    double margin = fmax(p->delta * p->norm * b->scale / 100, 64 * DBL_EPSILON);
    run_stage(run, STAGE_CERTIFICATE);
    confirm_ranks(b, chase.tridiagonal, values, margin);
    qeig_type type = q.type;
    struct band_similarity *s = run_alloc(run, 1, sizeof *s);
    *s = (struct band_similarity){
        .maps = {{run, type, b->n, apply_q, s},
                 {run, type, b->n, apply_t, s},
                 .free = free_similarity,
                 .margin = margin / b->scale},
        .q = q,
        .chase = chase,
        .t = band_entries_new(run, mat_type(b->entries), WIDTH_STEP, b->n)};
    mat_add(1 / b->scale, chase.tridiagonal, 0, mat_block(s->t, 0, 0, 2, b->order));
    mat_fill(mat_block(s->t, 0, b->order, 1, b->n - b->order), b->flat, 0);
    mat_fill(mat_rows(s->t, 0, 1), b->centre, 1);
    return &s->maps;
}
