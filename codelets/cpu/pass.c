/* The reduction's pass over a tile. Each block is updated and then multiplied twice while it is in
 * the cache, so the matrix crosses the memory bus once for each panel. */
#include "codelets/band.h"
#include "codelets/cpu/packed.h"
#include "codelets/cpu/share.h"

enum { STRIP = ROW_STEP };

struct pass_over {
    const struct call *call;
    struct window a;
    int b, height;
    struct window across; /* each chunk's own part of V^H A, side by side */
    struct window down;   /* (A V)^H */
    struct packed column_v;
};

/* Consecutive rows of the tile, with their factors. */
struct chunk {
    int top, rows;
    struct packed update, row_v;
    struct window across, sums;
};

static struct window new_v(const struct pass_over *p, struct window thin)
{
    return rows_of(thin, p->call->band.pass.new_first ? 0 : 2 * p->b, p->b);
}

/* The adjoints of the last V and of W, in either order. */
static struct window last_pair(const struct pass_over *p, struct window thin)
{
    return rows_of(thin, p->call->band.pass.new_first ? p->b : 0, 2 * p->b);
}

static void pass_over_block(const struct pass_over *p, const struct chunk *c, int left, int cols)
{
    bool diagonal = p->call->band.pass.diagonal && left >= c->top;
    int skipped = diagonal ? left - c->top : 0, rows = c->rows - skipped;
    struct window block = part(p->a, c->top + skipped, left, rows, cols);
    if (p->call->band.pass.updates)
        packed_times(packed_part(c->update, skipped, 0, rows, 2 * p->b),
                     columns_of(last_pair(p, p->call->w[3]), left, cols), 1, block);
    if (diagonal)
        cpu_mirror(&(struct call){.w = {rows_of(block, 0, cols)}});
    if (!p->call->band.pass.skips_across)
        packed_times(packed_part(c->row_v, 0, skipped, p->b, rows), block, 0,
                     columns_of(c->across, left, cols));
    if (p->call->band.pass.skips_down)
        return;
    int square = diagonal ? cols : 0, parts = 1 + is_complex(type_of(block));
    packed_times_adjoint(packed_part(p->column_v, 0, left, p->b, cols),
                         rows_of(block, square, rows - square), 1,
                         columns_of(c->sums, (skipped + square) * parts, (rows - square) * parts));
}

static bool prepare_chunk(const struct pass_over *p, struct chunk *c)
{
    qeig_type type = type_of(p->a);
    int b = p->b, parts = 1 + is_complex(type);
    char *memory =
        scratch_of(SLOT_SHARE, packed_bytes(type, c->rows, 2 * b) + packed_bytes(type, b, c->rows) +
                                   dense_bytes(type, b, (int64_t)c->rows * parts));
    if (!memory)
        return false;
    struct window thin = columns_of(p->call->w[2], c->top, c->rows), pair = last_pair(p, thin);
    c->update = take_packed(&memory, p->call->unit, type, c->rows, 2 * b, true);
    c->row_v = take_packed(&memory, p->call->unit, type, b, c->rows, true);
    c->sums = take_dense(&memory, type, b, c->rows * parts);
    for (int half = 0; half < 2 && p->call->band.pass.updates; half++)
        pack_into(packed_part(c->update, 0, half * b, c->rows, b), -1,
                  flipped(rows_of(pair, b - half * b, b)));
    pack_into(c->row_v, 1, new_v(p, thin));
    fill_window(c->sums, 0);
    return true;
}

/* On the diagonal a chunk's columns end with its rows. */
static int columns_in_chunk(const struct pass_over *p, int k)
{
    return (int)least(p->a.shape.cols,
                      p->call->band.pass.diagonal ? (k + 1) * p->height : INT32_MAX);
}

static bool pass_over_chunk(const void *data, int k)
{
    const struct pass_over *p = data;
    int cols = columns_in_chunk(p, k);
    struct chunk c = {k * p->height, (int)least(p->height, p->a.shape.rows - k * p->height),
                      .across = columns_of(p->across, k * p->a.shape.cols, cols)};
    if (!prepare_chunk(p, &c))
        return false;
    for (int left = 0; left < cols; left += STRIP)
        pass_over_block(p, &c, left, (int)least(STRIP, cols - left));
    if (!p->call->band.pass.skips_down)
        add_sums(p->call->unit, c.sums, columns_of(p->down, c.top, c.rows));
    return true;
}

static int height_of_chunks(struct window a, int b)
{
    int64_t fitting = CHUNK_BYTES / (int64_t)(packed_bytes(type_of(a), ROW_STEP, 2 * b) / ROW_STEP);
    int64_t even = divide_up(a.shape.rows, divide_up(a.shape.rows, fitting));
    return (int)divide_up(even, ROW_STEP) * ROW_STEP;
}

qeig_status cpu_pass(const struct call *call)
{
    struct window products = call->w[0], a = call->w[1];
    int b = products.shape.rows, rows = a.shape.rows, cols = a.shape.cols;
    struct pass_over p = {call, a, b, .height = height_of_chunks(a, b)};
    int chunks = (int)divide_up(rows, p.height);
    char *memory = scratch_of(SLOT_KERNEL, dense_bytes(type_of(a), b, (int64_t)chunks * cols) +
                                               packed_bytes(type_of(a), b, cols));
    if (!memory)
        return QEIG_ERROR_MEMORY;
    p.across = take_dense(&memory, type_of(a), b, chunks * cols);
    p.column_v = take_packed(&memory, call->unit, type_of(a), b, cols, false);
    p.down = columns_of(products, products.shape.cols - rows, rows);
    if (!call->band.pass.skips_down)
        pack_into(p.column_v, 1, new_v(&p, call->w[3]));
    fill_window(products, 0);
    if (!share_out(call->threads, chunks, pass_over_chunk, &p))
        return QEIG_ERROR_MEMORY;
    for (int k = 0; k < chunks && !call->band.pass.skips_across; k++)
        add_dense(call->unit, columns_of(p.across, k * cols, cols),
                  columns_of(products, 0, columns_in_chunk(&p, k)));
    return QEIG_OK;
}
