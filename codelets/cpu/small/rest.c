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
    s->status = s->graded && !s->request.a.data ? SMALL_DECLINED : SMALL_OK;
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
