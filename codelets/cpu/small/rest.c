/* Divide and conquer deflates the clusters that trials cannot tell apart. */
#include <string.h>

#include "base/lapack.h"
#include "codelets/cpu/small/small.h"

size_t small_rest_bytes(int64_t n, bool with_vectors)
{
    return with_vectors ? division_bytes(n) : 0;
}

void small_begin_rest(struct small *s, char *memory)
{
    bool needs_levels = s->graded && small_wants_value_below(s, small_reach_of_quotients(s));
    s->status = needs_levels ? SMALL_DECLINED : SMALL_OK;
    if (s->status || !s->makes_vectors)
        return;
    memory = memory ? memory : scratch_of(SLOT_KERNEL, division_bytes(s->t.n));
    if (memory)
        s->division = division_begin(s->request.kernels, &s->t, s->norm, memory);
    else
        s->status = SMALL_NO_MEMORY;
}

/* QR iteration shares nothing with the other two ways, and for values alone it is the quickest. */
static bool iterate(struct small *s, double *space)
{
    int n = s->t.n, failed = 0;
    double *d = memcpy(space, s->t.d, (size_t)n * sizeof *d),
           *e = memcpy(d + n, s->t.e, (size_t)n * sizeof *e);
    if (s->makes_vectors)
        dsteqr_("I", &n, d, e, s->division.q, &n, e + n, &failed, 1);
    else
        dsterf_(&n, d, e, &failed);
    for (int k = 0; s->makes_vectors && k < n; k++)
        s->division.pairs[k] = (struct pair){.value = d[k], .column = k, .end = n, .root = -1};
    memcpy(s->values, d + s->first, (size_t)s->count * sizeof *d);
    return !failed;
}

/* Within a cluster, a quotient has no more digits than the value had. */
static bool has_cluster_near_zero(const struct small *s)
{
    double limit = fmin(share_with_digits(s->request.digits), LOWEST_CUT) * s->norm;
    const struct pair *pairs = s->division.pairs;
    for (int k = (int)most(1, s->first); k < least(s->t.n, s->first + s->count + 1); k++)
        if (fabs(pairs[k].value) < limit && pairs[k].value - pairs[k - 1].value < CLUSTER_WIDTH)
            return true;
    return false;
}

/* The thread that finishes last joins the halves. */
static void divide(struct small *s, int half, double *space)
{
    division_solve_half(&s->division, half, space);
    if (s->halves_done++ == 0)
        return;
    division_join(&s->division);
    for (int k = 0; k < s->count; k++)
        s->values[k] = s->division.pairs[s->first + k].value;
    s->rest_is_done = true;
    if (s->graded && has_cluster_near_zero(s))
        s->status = SMALL_DECLINED;
}

void small_solve_rest(struct small *s, int half)
{
    double *space =
        (double *)scratch_of(SLOT_SHARE, dense_bytes(QEIG_DOUBLE, small_group_size(s), 2));
    if (!space)
        s->status = SMALL_NO_MEMORY;
    if (!space || s->status)
        return;
    if (s->makes_vectors && !s->request.cautious)
        divide(s, half, space);
    else if (half == 0 && !(s->rest_is_done = iterate(s, space)))
        s->status = SMALL_DECLINED;
}
