/* perturb -> scale -> Taylor terms -> squarings -> Filter trials -> acceptance -> merge
 *
 * A round does this until it has half of a block's vectors. They are then taken out, and the next
 * round works on the rest, so the last vectors come as quickly as the first.
 */
#include "methods/trials/trials.h"

#include <inttypes.h>
#include <math.h>

#include "methods/trials/filter.h"
#include "numerics/deflate.h"
#include "numerics/orthonormal.h"
#include "numerics/survey.h"

enum { MAX_BARREN_ROUNDS = 6 };

struct search {
    int64_t n; /* of the whole problem */
    int64_t trials_left, barren_rounds;
    int64_t *found;
};

struct round {
    struct problem p;
    struct search *search;
    struct ladder ladder;
    double threshold; /* on the residual of an accepted vector */
    mat vectors;      /* orthonormal */
};

static double acceptance_level(double delta, qeig_type type, int64_t n)
{
    return fmax(delta / (4 * sqrt((double)n)), 16 * epsilon(type));
}

/* Eigenvalues too far apart to be accepted as one must be told apart by some m; but once
 * M epsilon is large, rounding favours some vectors. */
double trials_power_range(const struct settings *settings, qeig_type type, int64_t n)
{
    double resolving = 1 / (acceptance_level(settings->delta, type, n) * (double)n);
    double chosen = fmin(fmax(fmax(pow((double)n, 3), resolving), 1024), 1 / (16 * epsilon(type)));
    return settings->power_range > 0 ? settings->power_range : chosen;
}

int64_t trials_wave(int64_t n)
{
    return clamp((1 << 24) / (n * n), 2, 32);
}

/* A + sigma G for G from the GUE, or the GOE if A is real, with |G| about 1. */
static void perturb(struct problem *p)
{
    struct run *run = mat_run(p->a);
    double size =
        run_settings(run)->perturbation < 0 ? p->delta / 8 : run_settings(run)->perturbation;
    double variance = is_complex(mat_type(p->a)) ? 2 : 1;
    run_stage(run, STAGE_PERTURB);
    mat g = mat_new_hermitian(run, mat_type(p->a), p->a.rows);
    mat_fill_gaussian(g);
    mat_add(size * p->norm / (2 * sqrt(variance * (double)g.rows)), g, 1, p->a);
    mat_free(g);
}

/* 0 <= A <= 0.9 I. The random offset makes every eigenvalue's phase equally likely to be chosen. */
static void build_ladder(struct round *r, const struct density *d)
{
    mat a = r->p.a, scaled = mat_new_hermitian(mat_run(a), mat_type(a), a.rows);
    const struct settings *settings = run_settings(mat_run(a));
    double scale = 0.85 / (d->high - d->low), n = (double)a.rows;
    run_stage(mat_run(a), STAGE_TAYLOR);
    mat_add(scale, a, 0, scaled);
    mat_shift(scaled, 0.05 * run_uniform(mat_run(a)) - scale * d->low);
    double filter_power = 24 * n * n * ceil(log(1 / settings->delta));
    ladder_build(&r->ladder, scaled, trials_power_range(settings, mat_type(a), a.rows),
                 settings->filter_power > 0 ? settings->filter_power : filter_power);
    mat_free(scaled);
}

/* The columns of W with |A w - c w| below the threshold, for c = w^H A w. */
static mat accept(const struct round *r, mat w)
{
    struct run *run = mat_run(w);
    run_stage(run, STAGE_ACCEPTANCE);
    mat image = mat_product(r->p.a, w), values = mat_dots(w, image);
    mat_add_scaled_columns(-1, w, values, 1, image);
    double *squares = mat_take(mat_dots(image, image));
    int64_t *passed = run_alloc(run, w.cols, sizeof *passed), count = 0;
    for (int64_t k = 0; k < w.cols; k++)
        if (sqrt(squares[k]) <= r->threshold)
            passed[count++] = k;
    run_tally(run)->accepted_trials += count;
    mat accepted = mat_gather(w, passed, count);
    run_free(passed);
    run_free(squares);
    mat_free(values);
    mat_free(image);
    return accepted;
}

/* Keeps the accepted vectors that are new. They are told apart by their directions, which also
 * works where their values are equal. */
static void merge(struct round *r, mat accepted)
{
    struct run *run = mat_run(accepted);
    run_stage(run, STAGE_MERGE);
    project_out(r->vectors, accepted);
    mat gram = mat_hermitian_product(1, adjoint(accepted), accepted), numbers;
    mat_free(mat_pivoted_cholesky(gram, 0.4, &numbers));
    double *pivots = mat_take(numbers);
    int64_t *distinct = run_alloc(run, accepted.cols, sizeof *distinct), count = 0;
    for (; count < accepted.cols && pivots[2 * count + 1] > 0; count++)
        distinct[count] = (int64_t)pivots[2 * count];
    mat fresh = mat_gather(accepted, distinct, count);
    project_out(r->vectors, fresh);
    orthonormalise(fresh);
    r->vectors = join_columns(r->vectors, fresh);
    *r->search->found += count;
    run_free(distinct);
    run_free(pivots);
    mat_free(gram);
}

static void run_wave(struct round *r, int64_t size)
{
    mat w = mat_like(r->p.a, r->p.a.rows, size);
    filter_trials(&r->ladder, w);
    if (!run_settings(mat_run(w))->paper)
        filter_polish(&r->ladder, w);
    mat_replace(&w, accept(r, w));
    if (w.cols > 0)
        merge(r, w);
    mat_free(w);
    r->search->trials_left -= size;
}

/* A sample starts no more trials than it needs vectors, so that nothing but chance picks them. */
static void run_round(struct round *r, int64_t wanted)
{
    int64_t n = r->p.a.rows;
    bool paper = run_settings(mat_run(r->p.a))->paper;
    int64_t goal = paper ? wanted : least(wanted, divide_up(n, 2));
    int64_t stop = paper ? 0 : most(0, r->search->trials_left - 2 * goal - 16);
    r->threshold =
        r->p.norm * (paper ? 3 * r->p.delta * sqrt((double)n)
                           : acceptance_level(r->p.delta, mat_type(r->p.a), r->search->n));
    r->vectors = mat_like(r->p.a, n, 0);
    while (r->vectors.cols < goal && r->search->trials_left > stop) {
        int64_t room = paper && wanted == n ? INT64_MAX : wanted - r->vectors.cols;
        run_wave(r, least(least(trials_wave(n), room), r->search->trials_left));
    }
}

static struct eigen pairs_of(mat a, mat vectors)
{
    mat image = mat_product(a, vectors);
    struct eigen e = {
        .count = vectors.cols, .values = mat_take(mat_dots(vectors, image)), .vectors = vectors};
    mat_free(image);
    return e;
}

/* Every vector of a flat block is an eigenvector. */
static mat any_vectors(const struct round *r, int64_t wanted)
{
    mat a = r->p.a;
    *r->search->found += wanted;
    if (wanted == a.rows)
        return mat_identity(mat_run(a), mat_type(a), wanted);
    mat vectors = mat_gaussian(mat_run(a), mat_type(a), a.rows, wanted);
    orthonormalise(vectors);
    return vectors;
}

static struct eigen find_some(struct round *r, int64_t wanted, double centre)
{
    struct density *d = survey(&r->p, centre);
    if (r->p.a.rows == 1 || is_flat(&r->p, d)) {
        r->vectors = any_vectors(r, wanted);
    } else {
        build_ladder(r, d);
        run_round(r, wanted);
        ladder_free(&r->ladder);
    }
    run_free(d);
    run_stage(mat_run(r->p.a), STAGE_MERGE);
    return pairs_of(r->p.a, r->vectors);
}

static struct eigen find(struct problem p, int64_t wanted, struct search *search)
{
    struct run *run = mat_run(p.a);
    double centre = centre_problem(&p);
    struct round *r = run_alloc(run, 1, sizeof *r);
    *r = (struct round){p, .search = search};
    struct eigen e = find_some(r, wanted, centre);
    p = r->p;
    run_free(r);
    search->barren_rounds += e.count == 0;
    if (e.count == wanted) {
        mat_free(p.a);
    } else if (search->trials_left > 0 && search->barren_rounds < MAX_BARREN_ROUNDS) {
        struct reflector *reflectors = deflate_pairs(&p.a, e.vectors);
        struct eigen rest = find(p, wanted - e.count, search);
        e = inflate_pairs(reflectors, e, rest);
    } else {
        run_fail(run, QEIG_ERROR_ACCURACY,
                 "%" PRId64 " trials found only %" PRId64 " eigenvectors; allow more trials or a "
                 "looser delta, or use the method split",
                 run_tally(run)->trials, *search->found);
    }
    eigen_shift(&e, centre);
    return e;
}

struct eigen trials_solve(struct problem p, int64_t wanted, int64_t *found)
{
    const struct settings *settings = run_settings(mat_run(p.a));
    double n = (double)p.a.rows, alpha = fmax(4, sqrt(log(1 / p.delta)));
    struct search search = {p.a.rows, settings->trials, 0, found};
    if (search.trials_left == 0)
        search.trials_left = (int64_t)(60 * n * alpha * log(n + 1));
    *found = 0;
    p.want = (struct slice){0};
    perturb(&p);
    return find(p, wanted, &search);
}
