/* Sturm counts, one in each lane.
 *
 * The leading minors of T - x follow p(k) = (d(k) - x) p(k - 1) - e(k - 1)^2 p(k - 2), and change
 * sign once for each eigenvalue below x. This form needs no division, so it is three times as fast
 * as the usual one on their ratios, and it rounds the same way. It must be rescaled as it goes. */
#include "codelets/cpu/vector/twist.h"

enum { CHAINS = 3, GROUP = CHAINS * LANES, RESCALE_EVERY = 8 };

struct matrix {
    const double *entries;
    int n;
};

/* Brings the pair near 2^300, by a power of two. */
KERNEL void rescale(vec *p, vec *q, bits *scale)
{
    const uint64_t exponent = 0x7FFULL << 52;
    vec factor =
        (vec)(((2046ULL + 300) << 52) - ((bits)(magnitude(*p) + magnitude(*q)) & exponent));
    *p *= factor;
    *q *= factor;
    *scale += (bits)factor >> 52;
}

KERNEL void advance(const struct matrix *t, int64_t k, const vec *x, vec *p, vec *q, bits *changes)
{
    UNROLLED for (int c = 0; c < CHAINS; c++)
    {
        vec behind = t->entries[2 * k + 1] * q[c];
        q[c] = p[c];
        p[c] = (t->entries[2 * k] - x[c]) * p[c] - behind;
        changes[c] += ((bits)p[c] ^ (bits)q[c]) >> 63;
    }
}

static void probe_group(const struct matrix *t, struct probe *probes, int count)
{
    vec x[CHAINS], p[CHAINS], q[CHAINS];
    bits changes[CHAINS], scale[CHAINS];
    for (int k = 0; k < GROUP; k++)
        x[k / LANES][k % LANES] = probes[least(k, count - 1)].x;
    UNROLLED for (int c = 0; c < CHAINS; c++)
    {
        p[c] = q[c] = spread(0x1p300);
        changes[c] = scale[c] = (bits){0};
    }
    int k = 0;
    for (; k + RESCALE_EVERY <= t->n; k += RESCALE_EVERY) {
        UNROLLED for (int i = 0; i < RESCALE_EVERY; i++) advance(t, k + i, x, p, q, changes);
        UNROLLED for (int c = 0; c < CHAINS; c++) rescale(&p[c], &q[c], &scale[c]);
    }
    for (; k < t->n; k++)
        advance(t, k, x, p, q, changes);
    UNROLLED for (int j = 0; j < GROUP; j++) if (j < count) probes[j] =
        (struct probe){probes[j].x, p[j / LANES][j % LANES], -(int64_t)scale[j / LANES][j % LANES],
                       (int64_t)changes[j / LANES][j % LANES]};
}

static void probe(const double *tridiagonal, int n, struct probe *probes, int count)
{
    for (int first = 0; first < count; first += GROUP)
        probe_group(&(struct matrix){tridiagonal, n}, probes + first,
                    (int)least(GROUP, count - first));
}

const struct sturm_kernels NAMED(sturm) = {GROUP, probe, twist};
