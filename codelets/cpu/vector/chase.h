/* From a band to a tridiagonal matrix. Sweep s clears column s, and chases the bulge that this
 * makes down the band. A step takes b columns: their diagonal block D and the block C below it.
 * Here a cell holds consecutive rows of one column. */
#include "codelets/cpu/vector/band_lanes.h"

enum { MOST_CELLS = WIDEST_BAND / LANES };

/* Below this sum of squares a column counts as clear. */
static const double NOTHING = 1e-200;

/* b numbers, both as cells and one by one. */
union column {
    vec vectors[PARTS][MOST_CELLS];
    double entries[PARTS][WIDEST_BAND];
};

/* H = I - tau u u^H, with u(0) = 1. */
struct reflector {
    union column u;
    double tau[2];
};

KERNEL cell cell_in(const union column *c, int v)
{
    return make_cell(c->vectors[RE][v], c->vectors[IM][v]);
}

KERNEL void set_cell_in(union column *c, int v, cell z)
{
    UNROLLED for (int part = 0; part < PARTS; part++) c->vectors[part][v] = z.part[part];
}

KERNEL cell entry_in(const union column *c, int i)
{
    return make_cell(spread(c->entries[RE][i]), spread(c->entries[IM][i]));
}

KERNEL int64_t plane(int b, int part)
{
    return (int64_t)3 * b * part;
}

KERNEL cell load(int b, const double *column, int v)
{
    return make_cell(((const loose_vec *)column)[v],
                     ((const loose_vec *)(column + plane(b, IM)))[v]);
}

KERNEL void store(int b, double *column, int v, cell z)
{
    UNROLLED for (int part = 0; part < PARTS; part++)((loose_vec *)(column + plane(b, part)))[v] =
        z.part[part];
}

/* The sum of the lanes, in every lane. */
KERNEL cell cell_total(cell z)
{
    return make_cell(spread(total(z.part[RE])), spread(total(z.part[IM])));
}

KERNEL double *entry_at(int b, const struct sweeps *s, int row, int col)
{
    bool left = col < s->boundary;
    int64_t place = col - s->boundary + (left ? s->left_cols : 0);
    return (left ? s->left : s->right) + place * chase_stride(b, COMPLEX) + (b + row - col);
}

/* Finds H with H^H x = beta e_1 for a real beta, and leaves that in the column. */
KERNEL void clear_column(int b, double *column, const cell *x, struct reflector *h)
{
    vec squares = {0};
    UNROLLED for (int v = 0; v < b / LANES; v++) squares = real_dot(squares, x[v], x[v]);
    double re = x[0].part[RE][0], im = COMPLEX ? x[0].part[IM][0] : 0, sum = total(squares);
    bool clear = sum < NOTHING;
    double beta = clear ? 0 : -copysign(sqrt(sum), re), lead = clear ? 1 : re - beta;
    double size = COMPLEX ? 1 / (lead * lead + im * im) : 1 / lead;
    cell inverse = make_cell(spread(COMPLEX ? lead * size : size), spread(-im * size));
    h->tau[RE] = clear ? 0 : -lead / beta;
    h->tau[1] = clear ? 0 : -im / beta;
    bits top = {~0ULL};
    UNROLLED for (int v = 0; v < b / LANES; v++)
    {
        cell u = plus_product(zero_cell(), inverse, x[v]);
        if (v == 0)
            u = make_cell(pick(top, spread(1), u.part[RE]), pick(top, (vec){0}, u.part[IM]));
        set_cell_in(&h->u, v, u);
        store(b, column, v, v ? zero_cell() : make_cell((vec){beta}, (vec){0}));
    }
}

/* y = tau M u, for the block whose columns start `down` rows below `columns`. */
KERNEL void block_times(int b, double *const *columns, int down, const struct reflector *h, cell *y)
{
    enum { CHAINS = 2 };
    cell sum[CHAINS][MOST_CELLS];
    UNROLLED for (int v = 0; v < b / LANES; v++) sum[0][v] = sum[1][v] = zero_cell();
    for (int j = 0; j < b; j += CHAINS)
        UNROLLED for (int k = 0; k < CHAINS; k++) UNROLLED for (int v = 0; v < b / LANES; v++)
            sum[k][v] =
                plus_product(sum[k][v], entry_in(&h->u, j + k), load(b, columns[j + k] + down, v));
    UNROLLED for (int v = 0; v < b / LANES; v++) y[v] =
        plus_product(zero_cell(), spread_entry(h->tau), cell_sum(sum[0][v], sum[1][v]));
}

/* D = H^H D H = D - w u^H - u w^H. Both triangles are kept, which spares masks. */
KERNEL void reflect_diagonal_block(int b, double *const *columns, const struct reflector *h)
{
    cell u[MOST_CELLS], w[MOST_CELLS], inner = zero_cell();
    union column w_entries;
    block_times(b, columns, 0, h, w);
    UNROLLED for (int v = 0; v < b / LANES; v++)
    {
        u[v] = cell_in(&h->u, v);
        inner = plus_dot(inner, u[v], w[v]);
    }
    vec half = spread(total(real_dot((vec){0}, spread_entry(h->tau), inner)) / 2);
    UNROLLED for (int v = 0; v < b / LANES; v++)
    {
        w[v] = cell_sum(w[v], cell_scaled(-half, u[v]));
        set_cell_in(&w_entries, v, w[v]);
    }
    for (int j = 0; j < b; j++) {
        cell u_j = entry_in(&h->u, j), w_j = entry_in(&w_entries, j);
        UNROLLED for (int v = 0; v < b / LANES; v++) store(
            b, columns[j], v, minus_dot(minus_dot(load(b, columns[j], v), u_j, w[v]), w_j, u[v]));
    }
}

/* C = G^H C H, where the new reflector G clears the first column. */
KERNEL void reflect_block_below(int b, double *const *columns, const struct reflector *h,
                                struct reflector *g)
{
    cell y[MOST_CELLS], c[MOST_CELLS], u[MOST_CELLS];
    block_times(b, columns, b, h, y);
    UNROLLED for (int v = 0; v < b / LANES; v++) c[v] =
        cell_sum(load(b, columns[0] + b, v), cell_scaled(spread(-1), y[v]));
    clear_column(b, columns[0] + b, c, g);
    UNROLLED for (int v = 0; v < b / LANES; v++) u[v] = cell_in(&g->u, v);
    cell tau = spread_entry(g->tau);
    for (int j = 1; j < b; j++) {
        cell u_j = entry_in(&h->u, j), along = zero_cell();
        double *column = columns[j] + b;
        UNROLLED for (int v = 0; v < b / LANES; v++)
        {
            c[v] = minus_dot(load(b, column, v), u_j, y[v]);
            along = plus_dot(along, u[v], c[v]);
        }
        along = plus_dot(zero_cell(), tau, cell_total(along));
        UNROLLED for (int v = 0; v < b / LANES; v++)
            store(b, column, v, minus_product(c[v], along, u[v]));
    }
}

/* D lies one row and column further on than in the sweep before, so its last column is stale. */
KERNEL void mirror_from(int b, double *const *columns, int first)
{
    for (int j = first; j < b; j++)
        for (int i = 0; i < j; i++)
            for (int part = 0; part < PARTS; part++) {
                double below = columns[i][j + plane(b, part)];
                columns[j][i + plane(b, part)] = part ? -below : below;
            }
}

/* Where the reflector that starts at `row` is stored. */
KERNEL double *place_of(const struct sweeps *s, int sweep, int row)
{
    return s->reflectors +
           ((sweep - s->first) * s->reflectors_across + (s->kept ? row - sweep - 1 : 0)) * PARTS;
}

KERNEL void save(int b, const struct reflector *h, double *place)
{
    for (int i = 0; i < b; i++)
        for (int part = 0; part < PARTS; part++)
            place[i * PARTS + part] = h->u.entries[part][i];
    for (int part = 0; part < PARTS; part++)
        place[part] = h->tau[part];
}

KERNEL void restore(int b, const double *place, struct reflector *h)
{
    for (int part = 0; part < PARTS; part++) {
        for (int i = 0; i < b; i++)
            h->u.entries[part][i] = i ? place[i * PARTS + part] : part == RE;
        h->tau[part] = place[part];
    }
}

KERNEL void begin_sweep(int b, const struct sweeps *s, int sweep, struct reflector *h)
{
    cell x[MOST_CELLS];
    double *column = entry_at(b, s, sweep + 1, sweep);
    UNROLLED for (int v = 0; v < b / LANES; v++) x[v] = load(b, column, v);
    clear_column(b, column, x, h);
}

/* The band has zeros past its end, so the last steps need no care. */
KERNEL void run_sweep(int b, const struct sweeps *s, int sweep)
{
    int lag = (sweep - s->first) * b, end = (int)least(s->n, s->to - lag);
    int row = sweep + 1 + b * (int)divide_up(most(0, s->from - lag - sweep - 1), b);
    struct reflector pair[2], *h = pair;
    if (row >= end)
        return;
    if (row == sweep + 1)
        begin_sweep(b, s, sweep, h);
    else
        restore(b, place_of(s, sweep, row), h);
    for (; row < end; row += b) {
        double *columns[WIDEST_BAND];
        struct reflector *next = pair + (h == pair);
        for (int j = 0; j < b; j++)
            columns[j] = entry_at(b, s, row, row + j);
        if (s->kept)
            save(b, h, place_of(s, sweep, row));
        mirror_from(b, columns, sweep ? b - 1 : 1);
        reflect_block_below(b, columns, h, next);
        reflect_diagonal_block(b, columns, h);
        h = next;
    }
    if (row < s->n)
        save(b, h, place_of(s, sweep, row));
}

static void chase(const struct sweeps *sweeps)
{
    struct sweeps s = *sweeps;
    for (int sweep = s.first; sweep < s.first + s.count; sweep++)
        WITH_CONSTANT_WIDTH(s.width, run_sweep, &s, sweep);
}

/* Here a cell is a row of X. The reflectors of one sweep act on separate rows. */
KERNEL void reflect_rows(int b, const struct sweeps *s, int sweep, cell *x, bool adjoint)
{
    for (int row = sweep + 1; row < s->n; row += b) {
        const double *u = place_of(s, sweep, row);
        cell sum[2] = {x[row], zero_cell()};
        UNROLLED for (int64_t i = 1; i < b; i++) sum[i % 2] =
            plus_dot(sum[i % 2], spread_entry(u + i * PARTS), x[row + i]);
        cell tau = adjoint ? cell_conjugate(spread_entry(u)) : spread_entry(u);
        cell along = minus_product(zero_cell(), tau, cell_sum(sum[0], sum[1]));
        x[row] = cell_sum(x[row], along);
        UNROLLED for (int64_t i = 1; i < b; i++) x[row + i] =
            plus_product(x[row + i], spread_entry(u + i * PARTS), along);
    }
}

static void reflect(const struct sweeps *s, struct lane_batch *batch, bool adjoint)
{
    cell *x = batch->space;
    load_lanes(batch, s->first + 1, s->n, x);
    for (int i = s->n; i < s->n + s->width; i++)
        x[i] = zero_cell();
    for (int k = 0; k < s->count; k++)
        WITH_CONSTANT_WIDTH(s->width, reflect_rows, s, s->first + (adjoint ? k : s->count - 1 - k),
                            x, adjoint);
    store_lanes(batch, s->first + 1, s->n, x);
}
