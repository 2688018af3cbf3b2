/* The steps of band.c, for the SVD. The band is that of the Hermitian [0 B^H; B 0], so no value is
 * ever squared. */
#include "base/order.h"
#include "methods/band/band.h"
#include "methods/band/similarity.h"
#include "methods/band/singular_vectors.h"
#include "methods/band/two_sides.h"
#include "methods/band/values.h"

/* A = Q_tall Q B P^H. The first has blocks only if A is far from square. */
struct reduction_of_svd {
    struct similarity maps; /* to and from the rows of A^H and then of A */
    struct basis tall, left, right;
    int64_t rows, middle, cols; /* of A, with those of Q between them */
    struct band band;
    struct similarity *of_band;
};

/* Q [X; 0], or the first `rows` rows of Q^H X. Frees X. */
static mat through(const struct basis *q, bool transposed, mat x, int64_t rows)
{
    mat z = mat_new_stripes(mat_run(x), q->type, most(rows, x.rows), x.cols);
    mat_add(1, x, 0, mat_rows(z, 0, x.rows));
    mat_free(x);
    basis_apply(q, transposed, z);
    return mat_rows(z, 0, rows);
}

static mat from_band(const struct reduction_of_svd *r, mat x)
{
    mat sides[2], y = mat_like(x, r->cols + r->rows, x.cols);
    mat image = r->of_band->q.apply(r->of_band->q.self, x, false);
    separate_sides(r->band.entries, image, 1, sides);
    mat v = through(&r->right, false, sides[0], r->cols);
    mat u = through(&r->tall, false, through(&r->left, false, sides[1], r->middle), r->rows);
    mat_add(1, v, 0, mat_rows(y, 0, r->cols));
    mat_add(1, u, 0, mat_rows(y, r->cols, r->rows));
    mat_free(image);
    mat_free(v);
    mat_free(u);
    return y;
}

static mat to_band(const struct reduction_of_svd *r, mat y)
{
    mat u = through(&r->tall, true, mat_retain(mat_rows(y, r->cols, r->rows)), r->middle);
    mat sides[] = {through(&r->right, true, mat_retain(mat_rows(y, 0, r->cols)), r->cols),
                   through(&r->left, true, u, r->cols)};
    mat x = interleave_sides(r->band.entries, sides, 1);
    mat_replace(&x, mat_convert(x, mat_type(y)));
    mat_replace(&x, r->of_band->q.apply(r->of_band->q.self, x, true));
    mat_free(sides[0]);
    mat_free(sides[1]);
    return x;
}

static mat apply_bases(const void *self, mat x, bool transposed)
{
    return (transposed ? to_band : from_band)(self, x);
}

static void free_reduction(struct similarity *similarity)
{
    struct reduction_of_svd *r = (struct reduction_of_svd *)similarity;
    basis_free(&r->tall);
    basis_free(&r->left);
    basis_free(&r->right);
    band_free(&r->band);
    if (r->of_band)
        r->of_band->free(r->of_band);
    run_free(r);
}

/* A QR first saves half of a tall matrix's reduction: Chan, ACM Trans. Math. Softw. 8 (1982). */
static struct reduction_of_svd *reduce(struct problem *p)
{
    struct reduction_of_svd *r = run_alloc(mat_run(p->a), 1, sizeof *r);
    *r = (struct reduction_of_svd){
        .tall.type = mat_type(p->a), .rows = p->a.rows, .cols = p->a.cols};
    if (p->a.rows >= 2 * p->a.cols)
        p->a = reduce_from_the_left(p->a, &r->tall);
    r->middle = p->a.rows;
    run_stage(mat_run(p->a), STAGE_REDUCE);
    p->norm = fmax(p->norm, norm_of(p->a));
    r->band = reduce_from_both_sides(p, &r->left, &r->right);
    return r;
}

/* In the rows of B. Each is the mean of two, and so never negative. */
static double *singular_values(const struct band *b, const double *scaled)
{
    double *values = run_alloc(mat_run(b->entries), b->n / 2, sizeof *values);
    for (const int64_t *start = b->starts; start < b->starts + b->pieces; start++)
        for (int64_t k = 0, middle = (start[0] + start[1]) / 2; middle + k < start[1]; k++)
            values[*start / 2 + k] = (scaled[middle + k] - scaled[middle - 1 - k]) / 2 / b->scale;
    return values;
}

static struct similarity *confirm(const struct problem *p, struct reduction_of_svd *r,
                                  struct chase chase, const double *scaled)
{
    struct run *run = mat_run(r->band.entries);
    r->of_band =
        confirmed_similarity(p, &r->band, (struct basis){.type = r->left.type}, chase, scaled);
    r->maps = (struct similarity){.q = {run, r->left.type, r->band.n, apply_bases, r},
                                  .t = r->of_band->t,
                                  .free = free_reduction,
                                  .margin = r->of_band->margin};
    return &r->maps;
}

static void transform_back(const struct reduction_of_svd *r, int64_t u_cols, struct singular *s)
{
    run_stage(mat_run(s->v), STAGE_BACK);
    basis_apply(&r->right, false, s->v);
    if (r->middle == r->cols)
        basis_apply(&r->left, false, s->u);
    else
        s->u = basis_times(&r->left, r->middle, u_cols, s->u);
    if (r->rows > r->middle)
        s->u = basis_times(&r->tall, r->rows, u_cols, s->u);
}

struct singular band_svd(struct problem p, int64_t u_cols)
{
    struct run *run = mat_run(p.a);
    struct reduction_of_svd *r = reduce(&p);
    struct chase chase = chase_band(&r->band, p.values_only);
    double *scaled = bisect_pieces(&r->band, chase.tridiagonal),
           *in_rows = singular_values(&r->band, scaled);
    int64_t *order = run_alloc(run, r->cols, sizeof *order);
    struct singular s = {.values = run_alloc(run, r->cols, sizeof(double))};
    order_by(in_rows, -1, r->cols, order);
    for (int64_t k = 0; k < r->cols; k++)
        s.values[k] = in_rows[order[k]];
    p.norm = s.values[0];
    if (p.values_only) {
        s.similarity = confirm(&p, r, chase, scaled);
    } else {
        chase_free(&chase);
        band_singular_vectors(&p, &r->band, scaled, order, r->left.type, &s);
        transform_back(r, u_cols, &s);
        free_reduction(&r->maps);
    }
    run_free(scaled);
    run_free(in_rows);
    run_free(order);
    return s;
}
