/* Values, trials and the way back, a group at a time. */
#include <string.h>

#include "codelets/cpu/small/small.h"

static void give_up(struct small *s, enum small_status status)
{
    atomic_store_explicit(&s->status, (int)status, memory_order_relaxed);
}

static bool lie_apart(const double *values, int count)
{
    for (int k = 1; k < count; k++)
        if (!(values[k] - values[k - 1] > CLUSTER_WIDTH))
            return false;
    return true;
}

/* A quotient with A itself is as exact as A's entries allow. */
static void take_quotients(const struct small *s, const double *z, double *image, double *values,
                           int count)
{
    int group = s->request.kernels->group;
    double along[WIDEST_GROUP] = {0}, squares[WIDEST_GROUP] = {0};
    small_apply_a(s, z, image);
    for (int64_t i = 0; i < (int64_t)s->parts * s->t.n; i++) {
        for (int k = 0; k < group; k++) {
            along[k] += z[i * group + k] * image[i * group + k];
            squares[k] += z[i * group + k] * z[i * group + k];
        }
    }
    for (int k = 0; k < count; k++)
        if (fabs(values[k]) < share_with_digits(s->request.digits) * s->norm)
            values[k] = along[k] / (s->overlap.u ? 1 : squares[k]) / s->t_size;
}

/* Spare lanes repeat the last column. */
static void load_from_rest(const struct small *s, int first, int count, double *z)
{
    int64_t group = s->request.kernels->group;
    memset(z, 0, (size_t)(s->t.n * group) * sizeof *z);
    for (int lane = 0; lane < group; lane++) {
        const struct pair *pair = &s->division.pairs[s->first + first + least(lane, count - 1)];
        const double *column = division_column(&s->division, pair);
        for (int64_t i = pair->top; i < pair->end; i++)
            z[i * group + lane] = column[i];
    }
}

/* T's vectors for a group of values, which get their last digits. */
static bool run_trials(struct small *s, int first, int count, double *z, double *space)
{
    const struct small_kernels *kernels = s->request.kernels;
    double values[WIDEST_GROUP];
    for (int k = 0; k < kernels->group; k++)
        values[k] = s->values[first + least(k, count - 1)];
    if (s->rest_is_done)
        load_from_rest(s, first, count, z);
    else if (!kernels->trials(&s->t, values, z, space))
        return false;
    memcpy(s->values + first, values, (size_t)count * sizeof *values);
    if (s->phases)
        kernels->apply_phases(s->phases, s->t.n, z);
    return true;
}

/* As the kernel `store` finishes a vector, without a walk through its zeros. */
static void store_on_support(const struct small *s, int k)
{
    const struct pair *pair = &s->division.pairs[s->first + k];
    const double *x = division_column(&s->division, pair);
    double *to = memset(s->v + k * s->ld, 0, (size_t)s->t.n * sizeof *to), level = 0, sign = 1;
    for (int i = pair->top; i < pair->end; i++) {
        if (x[i] * x[i] > level) {
            level = x[i] * x[i] * (1 + near_tie(s->request.delta));
            sign = copysign(1, x[i]);
        }
    }
    for (int i = pair->top; i < pair->end; i++)
        to[i] = is_double(s->request.type) ? sign * x[i] : (float)(sign * x[i]);
}

static void finish_group(struct small *s, int first, int count, double *z, double *space)
{
    const struct small_request *r = &s->request;
    if (s->graded && (r->a.data || s->rest_is_done))
        take_quotients(s, z, space, s->values + first, count);
    if (r->with_vectors)
        r->kernels->finish(&(struct group_columns){.n = s->t.n,
                                                   .parts = s->parts,
                                                   .count = count,
                                                   .group = z,
                                                   .columns = s->v + first * s->ld,
                                                   .ld = s->ld},
                           (struct finish){.tie = near_tie(r->delta),
                                           .raise = peak_raise(r->type),
                                           .single = !is_double(r->type)});
}

/* The groups lie one after another in Z. */
static bool make_vectors(struct small *s, int first, int end, double *z, double *space)
{
    int group = s->request.kernels->group, groups = (int)divide_up(end - first, group);
    for (int k = 0, at = first; k < groups; k++, at += group)
        if (!run_trials(s, at, (int)least(group, end - at), z + k * small_group_size(s), space))
            return false;
    small_apply_q(s, false, z, groups);
    small_solve_with_u(s, false, z, groups);
    for (int k = 0, at = first; k < groups; k++, at += group)
        finish_group(s, at, (int)least(group, end - at), z + k * small_group_size(s), space);
    return true;
}

/* A row that is coupled to no other has its entry for a value, to the last bit. */
static void snap_to_lone_entries(const struct tridiagonal *t, double *values, int count)
{
    for (int i = 0; i < t->n; i++) {
        double reach = 4 * DBL_EPSILON * fabs(t->d[i]) + 4e-17;
        for (int k = 0; t->e[i - 1] == 0 && t->e[i] == 0 && k < count; k++)
            values[k] = fabs(values[k] - t->d[i]) <= reach ? t->d[i] : values[k];
    }
}

/* Bisection is slow to close a cluster, so it leaves those to the rest even for values alone. A
 * long tridiagonal matrix has no rest. */
static bool find_values(struct small *s, int first, int end)
{
    bool patient = !s->makes_vectors && !s->request.a.data;
    bool hasty = s->makes_vectors && s->request.a.data && !s->graded && s->t.n <= HASTY_UP_TO;
    double *values = s->values + first;
    if (!tridiagonal_values(s->request.kernels, &s->t, s->first + first, end - first,
                            patient ? 0
                            : hasty ? HASTY_CLUSTER_WIDTH
                                    : CLUSTER_WIDTH,
                            values))
        return false;
    if (!s->makes_vectors)
        snap_to_lone_entries(&s->t, values, end - first);
    return !s->makes_vectors || lie_apart(values, end - first);
}

void small_solve_part(struct small *s, int first, int end)
{
    int groups = small_groups_at_once(s), step = groups * s->request.kernels->group;
    int64_t size = groups * small_group_size(s);
    double *z = (double *)scratch_of(
        SLOT_SHARE, dense_bytes(QEIG_DOUBLE, small_group_size(s), groups + TRIAL_SPACE));
    if (!z) {
        give_up(s, SMALL_NO_MEMORY);
        return;
    }
    if (!s->status && !s->rest_is_done && !find_values(s, first, end))
        give_up(s, SMALL_CLUSTERED);
    if (!s->status && s->division.q)
        division_make_columns(&s->division, s->first + first, s->first + end, z + size);
    if (small_has_supports(s)) {
        for (int k = first; k < end && !s->status; k++)
            store_on_support(s, k);
        return;
    }
    memset(z, 0, (size_t)size * sizeof *z);
    for (int at = first; s->makes_vectors && at < end && !s->status; at += step)
        if (!make_vectors(s, at, (int)least(end, at + step), z, z + size))
            give_up(s, SMALL_CLUSTERED);
}

enum small_status small_status_of(struct small *s)
{
    if (s->status)
        return (enum small_status)s->status;
    if (s->makes_vectors && !s->rest_is_done && !lie_apart(s->values, s->count))
        return SMALL_CLUSTERED;
    for (int k = 1; k < s->count; k++) /* rounding can swap neighbours */
        s->values[k] = s->values[k] < s->values[k - 1] ? s->values[k - 1] : s->values[k];
    return SMALL_OK;
}

enum small_status small_solve(struct small *s)
{
    small_reduce(s, NULL);
    small_solve_part(s, 0, s->count);
    if (small_status_of(s) != SMALL_CLUSTERED)
        return small_status_of(s);
    small_begin_rest(s, NULL);
    small_solve_rest(s, 0);
    small_solve_rest(s, 1);
    small_solve_part(s, 0, s->count);
    return small_status_of(s);
}

int small_select(struct small *s)
{
    struct slice want = s->request.want;
    while (want.kind == BY_VALUE && s->count > 0 && s->values[s->count - 1] > want.high)
        s->count--;
    for (; want.kind == BY_VALUE && s->count > 0 && s->values[0] <= want.low; s->count--) {
        s->values++;
        s->v += s->request.with_vectors ? s->ld : 0;
    }
    return s->count;
}

void small_deliver(const struct small *s, double *values, struct window vectors)
{
    double scale = ldexp(s->t_size, s->exponent);
    int64_t rows = (int64_t)s->parts * s->t.n;
    for (int k = 0; k < s->count; k++)
        values[k] = s->values[k] * scale;
    for (int j = 0; vectors.data && j < s->count; j++) {
        const double *from = s->v + j * s->ld;
        void *to = entry_address(vectors, 0, j);
        if (is_double(type_of(vectors)) && to != from)
            memcpy(to, from, (size_t)rows * sizeof *from);
        for (int64_t i = 0; !is_double(type_of(vectors)) && i < rows; i++)
            ((float *)to)[i] = (float)from[i];
    }
}
