/* For an upper band B, the Hermitian [0 B^H; B 0] has the values +-sigma. With the entries of v and
 * u taken in turn, it is a band too: Golub and Kahan, SIAM J. Numer. Anal. 2 (1965). */
#include "codelets/cpu/windows.h"

/* Both sides keep their triangles as the panels of a Hermitian matrix do: the left one has B's
 * diagonal blocks, and the right one the adjoints of the blocks beside them. */
qeig_status cpu_augment(const struct call *call)
{
    struct window band = call->w[0], left = call->w[1], right = call->w[2];
    int b = left.shape.rows - 1, n = left.shape.cols;
    for (int i = 0; i < n; i++) {
        put(band, 1, 2 * i, scaled(call->p.alpha.re, get(left, b, i)));
        for (int d = 1; d <= b && i + d < n; d++)
            put(band, 2 * d - 1, 2 * i + 1,
                scaled(call->p.alpha.re,
                       plus(get(right, d, i), conjugate(get(left, b - d, i + d)))));
    }
    return QEIG_OK;
}

KERNEL void copy_spaced(double *to, int64_t to_step, const double *from, int64_t from_step,
                        int count, int parts, double factor)
{
    for (int64_t i = 0; i < count; i++)
        for (int part = 0; part < parts; part++)
            to[i * to_step * parts + part] = factor * from[i * from_step * parts + part];
}

/* The longer of the two gives or gets every other row, from row `extra` on. */
qeig_status cpu_interleave(const struct call *call)
{
    struct window to = call->w[0], from = call->w[1];
    bool spreads = to.shape.rows > from.shape.rows;
    int rows = (int)least(to.shape.rows, from.shape.rows), first = (int)call->p.extra;
    for (int j = 0; j < to.shape.cols; j++) {
        double *target = entry_address(to, spreads ? first : 0, j);
        const double *source = entry_address(from, spreads ? 0 : first, j);
        if (is_complex(type_of(to)))
            copy_spaced(target, 1 + spreads, source, 2 - spreads, rows, 2, call->p.alpha.re);
        else
            copy_spaced(target, 1 + spreads, source, 2 - spreads, rows, 1, call->p.alpha.re);
    }
    return QEIG_OK;
}
