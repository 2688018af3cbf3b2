#include "codelets/cpu/separated.h"

#include "codelets/cpu/columns.h"
#include "codelets/cpu/scratch.h"

enum { BLOCK = 32 };

/* Relative to the norm. Two vectors overlap by epsilon over their gap. From the first gap on, one
 * correction removes that, and from the second on it needs none. */
static const double LEAST_GAP = 1e-6, WIDE_GAP = 0.2;

static bool lie_apart(const double *values, int n, double norm)
{
    for (int k = 1; k < n; k++)
        if (!(values[k] - values[k - 1] > LEAST_GAP * norm))
            return false;
    return true;
}

/* Z (3 - Z^T Z) / 2, a block of columns at a time, against those with values near its own. */
static bool orthogonalise(const struct call *call, const double *values, double reach,
                          struct window z, struct window out, void *space)
{
    int n = z.shape.cols, low = 0, high = 0;
    bool done = true;
    copy_window(out, z);
    for (int first = 0; done && first < n; first += BLOCK) {
        int count = (int)least(BLOCK, n - first);
        while (values[low] < values[first] - reach)
            low++;
        while (high < n && values[high] <= values[first + count - 1] + reach)
            high++;
        struct window near = columns_of(z, low, high - low), block = columns_of(out, first, count);
        struct window defect = dense(space, QEIG_DOUBLE, high - low, count);
        done = multiply_in(call, 1, flipped(near), block, 0, defect);
        for (int j = 0; j < count; j++)
            *(double *)entry_address(defect, first - low + j, j) -= 1;
        done = done && multiply_in(call, -0.5, near, defect, 1, block);
    }
    return done;
}

bool solve_separated(const struct call *call, struct window d, struct window e, struct window z)
{
    int n = d.shape.cols;
    char *memory = scratch_of(SLOT_LEAF, 2 * dense_bytes(QEIG_DOUBLE, n, n) +
                                             dense_bytes(QEIG_DOUBLE, n, 3 + BLOCK) + 128);
    if (!memory || n < 2)
        return false;
    struct window t = take_dense(&memory, QEIG_DOUBLE, 2, n),
                  found = take_dense(&memory, QEIG_DOUBLE, 1, n);
    struct window raw = take_dense(&memory, QEIG_DOUBLE, n, n),
                  vectors = take_dense(&memory, QEIG_DOUBLE, n, n);
    fill_window(t, 0);
    copy_window(rows_of(t, 0, 1), d);
    copy_window(part(t, 1, 0, 1, n - 1), e);
    double size = largest_part(dense(t.data, QEIG_DOUBLE, 2 * n, 1)), *values = found.data;
    if (!(size > 1e-200))
        return false;
    add_window(ldexp(1, -ilogb(size)), t, 0, t);
    if (cpu_bisect(&(struct call){.w = {found, t}, .unit = call->unit, .threads = 1}) != QEIG_OK)
        return false;
    double norm = fmax(-values[0], values[n - 1]);
    if (!lie_apart(values, n, norm))
        return false;
    call->unit->sturm->twist(t.data, n, values, raw.data, memory);
    if (!orthogonalise(call, values, WIDE_GAP * norm, raw, vectors, memory))
        return false;
    add_window(ldexp(1, ilogb(size)), found, 0, d);
    copy_window(z, vectors);
    return true;
}
