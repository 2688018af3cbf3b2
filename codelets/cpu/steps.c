/* The chain's serial steps on a core, where LAPACK's Householder QR is quicker than a team's. */
#include "base/lapack.h"
#include "codelets/chain/kit.h"
#include "codelets/cpu/scratch.h"

/* Moves the upper triangle of P into R, and leaves V with its ones and zeros. */
static void take_triangle(struct window p, struct window r)
{
    fill_window(r, 0);
    for (int j = 0; j < p.shape.cols; j++) {
        for (int i = 0; i <= j && i < p.shape.rows; i++) {
            put(r, i, j, get(p, i, j));
            put(p, i, j, number(i == j, 0));
        }
    }
}

static void add_identity(struct window w, int count)
{
    for (int j = 0; j < count; j++)
        put(w, j, j, plus(get(w, j, j), number(1, 0)));
}

/* Y becomes Q^H, the first rows of I - V T^H V^H. */
static bool use_householder(const struct call *call, struct window y, struct window r)
{
    static geqrt_routine *const geqrt[] = {sgeqrt_, dgeqrt_, cgeqrt_, zgeqrt_};
    qeig_type type = type_of(y);
    int b = y.shape.rows, m = y.shape.cols, count = (int)least(m, b), info = 0;
    char *memory = scratch_of(SLOT_SHARE, dense_bytes(type, m, b) + 2 * dense_bytes(type, b, b));
    if (!memory)
        return false;
    struct window v = take_dense(&memory, type, m, b), t = take_dense(&memory, type, count, count),
                  lead = take_dense(&memory, type, b, b);
    copy_window(v, flipped(y));
    fill_window(t, 0);
    geqrt[type](&m, &b, &count, v.data, &m, t.data, &count, lead.data, &info);
    take_triangle(v, r);
    fill_window(lead, 0);
    v = columns_of(v, 0, count);
    bool done = multiply_in(call, -1, rows_of(v, 0, count), flipped(t), 0,
                            part(lead, 0, 0, count, count)) &&
                multiply_in(call, 1, columns_of(lead, 0, count), flipped(v), 0, y);
    add_identity(y, count);
    return done;
}

bool cpu_step(const struct call *call, const struct step_launch *launch, void *tiles[4])
{
    struct table_top top;
    if (launch->which != STEP_BASIS) {
        step_apply(launch, tiles, &top);
        return true;
    }
    struct window p = {tiles[0], launch->shapes[0]}, r = {tiles[1], launch->shapes[1]},
                  c = {tiles[2], launch->shapes[2]};
    if (try_cholesky(r, c, &top))
        return true;
    make_identity(c);
    return use_householder(call, flipped(p), r);
}
