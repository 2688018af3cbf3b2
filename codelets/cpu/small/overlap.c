/* A x = lambda B x as a standard problem. Each of the two solves is backward stable, but their
 * result is not quite Hermitian. Its Hermitian part belongs to a matrix as near to A, and a
 * triangle does not.
 */
#include <stdlib.h>
#include <string.h>

#include "codelets/cpu/small/small.h"

static bool is_harmless(double largest)
{
    return largest > 0 && abs(ilogb(largest)) <= HARMLESS_EXPONENT;
}

static double sum_of_squares(const struct small *s, const double *z)
{
    double sums[WIDEST_GROUP / 4] = {0}, sum = 0;
    for (int64_t at = 0; at < (int64_t)s->q.rows * s->request.kernels->group;
         at += WIDEST_GROUP / 4)
        for (int k = 0; k < WIDEST_GROUP / 4; k++)
            sums[k] += z[at + k] * z[at + k];
    for (int k = 0; k < WIDEST_GROUP / 4; k++)
        sum += sums[k];
    return sum;
}

enum map { MAP_A, MAP_B, MAP_INVERSE };

/* The gain of the second of two power steps. Not a number if there is no memory. */
static double estimate_norm(const struct small *s, enum map map, double *space)
{
    int64_t count = (int64_t)s->q.rows * s->request.kernels->group;
    const double *x = small_gaussians(count, s->request.seed);
    double squares[2] = {NAN, NAN};
    for (int step = 0; x && step < 2; step++) {
        double *image = space + step * small_group_size(s);
        if (map == MAP_A) {
            small_apply_a(s, x, image);
        } else if (map == MAP_B) {
            small_apply_b(s, x, image);
        } else {
            small_solve_with_u(s, true, memcpy(image, x, (size_t)count * sizeof *x), 1);
            small_solve_with_u(s, false, image, 1);
        }
        squares[step] = sum_of_squares(s, x = image);
    }
    return sqrt(squares[1] / squares[0]);
}

static bool import_a(struct small *s, double *space)
{
    const struct small_request *r = &s->request;
    s->largest = r->kernels->dense[s->parts - 1]->import(&s->h, r->a, r->upper);
    s->overlap.norm_a = fmax(s->largest, estimate_norm(s, MAP_A, space));
    return is_harmless(s->largest);
}

/* A complex column lies where its real form belongs, and i times it goes into the next. */
static bool factor(const struct small *s)
{
    int64_t n = s->h.n, parts = s->parts, ld = s->q.ld;
    double *u = s->overlap.u;
    for (int64_t j = 0; j < n; j++)
        for (int64_t part = 0; part < parts; part++)
            for (int64_t i = 0; i <= j; i++)
                u[parts * (i + j * ld) + part] = s->overlap.whole[part][i + j * s->h.ld];
    if (cholesky_in_place(
            "U",
            (struct window){u, {0, 1, ld, (int)n, (int)n, (int)as_double(s->request.type), 0}}))
        return false;
    for (int64_t j = 0; parts > 1 && j < n; j++) {
        for (int64_t at = 2 * j * ld; at <= 2 * j * ld + 2 * j; at += 2) {
            u[at + ld] = -u[at + 1];
            u[at + ld + 1] = u[at];
        }
    }
    return true;
}

/* The import's triangle is not needed, and goes where the reflectors will be. */
static bool import_and_factor_b(struct small *s, double *space)
{
    const struct small_request *r = &s->request;
    struct overlap *o = &s->overlap;
    struct householder b = {.n = s->h.n, .ld = s->h.ld};
    for (int64_t part = 0; part < s->parts; part++) {
        b.whole[part] = o->whole[part];
        b.work[part] = s->q.y + part * b.ld * b.n;
    }
    o->largest = r->kernels->dense[s->parts - 1]->import(&b, r->b, r->upper);
    if (!is_harmless(o->largest) || !factor(s))
        return false;
    o->norm_u = sqrt(fmax(o->largest, estimate_norm(s, MAP_B, space)));
    o->norm_inverse = sqrt(estimate_norm(s, MAP_INVERSE, space));
    return o->norm_u * o->norm_inverse < 1 / sqrt(DBL_EPSILON);
}

/* Columns of the adjoint of the planes. Spare lanes are zero. */
static void load_rows(const struct small *s, double *const planes[2], int first, int count,
                      double *z)
{
    int64_t group = s->request.kernels->group;
    memset(z, 0, (size_t)small_group_size(s) * sizeof *z);
    for (int64_t j = 0; j < s->h.n; j++)
        for (int part = 0; part < s->parts; part++, z += group)
            for (int k = 0; k < count; k++)
                z[k] = (1 - 2 * part) * planes[part][first + k + j * s->h.ld];
}

static void store_columns(const struct small *s, double *const planes[2], int first, int count,
                          double *z)
{
    int group = s->request.kernels->group;
    for (int part = 0; part < s->parts; part++)
        s->request.kernels->store(
            &(struct group_columns){.n = s->h.n,
                                    .parts = 1,
                                    .count = count,
                                    .group = z + (int64_t)part * group,
                                    .columns = planes[part] + (int64_t)first * s->h.ld,
                                    .ld = s->h.ld},
            s->parts);
}

/* U^-H times the adjoint: first of A, and then of that result, which waits where the vectors will
 * be. */
static void solve_columns(const struct small *s, enum overlap_step step, int first, int end,
                          double *z)
{
    double *half[] = {s->v, s->v + (int64_t)s->h.ld * s->h.n};
    int group = s->request.kernels->group, groups = (int)divide_up(end - first, group);
    for (int k = 0, at = first; k < groups; k++, at += group)
        load_rows(s, step == OVERLAP_LEFT ? s->h.whole : half, at, (int)least(group, end - at),
                  z + k * small_group_size(s));
    small_solve_with_u(s, true, z, groups);
    for (int k = 0, at = first; k < groups; k++, at += group)
        store_columns(s, step == OVERLAP_LEFT ? half : s->h.work, at, (int)least(group, end - at),
                      z + k * small_group_size(s));
}

void small_overlap_step(struct small *s, enum overlap_step step, int first, int end)
{
    int at_once = step == OVERLAP_FACTOR ? 1 : small_groups_at_once(s) * s->request.kernels->group;
    double *space = (double *)scratch_of(
        SLOT_SHARE, dense_bytes(QEIG_DOUBLE, small_group_size(s), GROUPS_AT_ONCE));
    if (!space)
        s->status = SMALL_NO_MEMORY;
    for (int at = first; space && at < end && !s->status; at += at_once) {
        if (step != OVERLAP_FACTOR)
            solve_columns(s, step, at, (int)least(end, at + at_once), space);
        else if (!(at ? import_a : import_and_factor_b)(s, space))
            s->status = SMALL_DECLINED;
    }
}
