/* Filter trials on a band B, one in each lane. */
#include <string.h>

#include "codelets/cpu/vector/band_lanes.h"

enum {
    STRIP = 8 / PARTS, /* sums that the registers hold */
    ROWS = 4 / PARTS   /* of B X, that share their loads of X */
};

/* B - shift = L D L^H. Column j of the factor is b cells of L, and then D(j) and its inverse.
 * That length also keeps the stride along a row of L from being a power of two. */
struct lanes {
    int n;
    const double *band;
    cell *factor, *x, *r; /* each has b places of zeros on both sides */
};

KERNEL int64_t factor_stride(int b)
{
    return b + 2 / PARTS;
}

KERNEL vec *pivot_of(int b, cell *column)
{
    return (vec *)(column + b);
}

KERNEL cell band_entry(int b, const double *band, int64_t below, int64_t j)
{
    return spread_entry(band + (below + j * (b + 1)) * PARTS);
}

static size_t lane_space(int n, int b)
{
    return (size_t)(n + 2 * b + ROWS) * (size_t)(factor_stride(b) + 2) * sizeof(cell);
}

static struct lanes lay_out(const struct lane_batch *batch)
{
    int64_t n = batch->n, b = batch->width, length = n + 2 * b + ROWS;
    cell *x = batch->space, *r = x + length, *factor = r + length;
    memset(x, 0, (size_t)b * sizeof *x);
    memset(x + b + n, 0, (size_t)(2 * b + ROWS) * sizeof *x);
    memset(r + b + n, 0, (size_t)(b + ROWS + b * factor_stride(batch->width)) * sizeof *x);
    return (struct lanes){batch->n, batch->band, factor + b * factor_stride(batch->width), x + b,
                          r + b};
}

/* ---- The factor ---- */

/* Entry (j + down, j - 1 - k) of L, from column j. */
KERNEL cell earlier(int b, const cell *column, int down, int k)
{
    return column[down + k - (k + 1) * factor_stride(b)];
}

/* y(j) - L(j, :) y. The newest term comes last, since all else is known early. */
KERNEL cell forward_step(int b, const cell *column, const cell *y)
{
    cell sum[2] = {y[0], zero_cell()};
    UNROLLED for (int k = b - 1; k > 0; k--) sum[k % 2] =
        minus_product(sum[k % 2], earlier(b, column, 0, k), y[-1 - k]);
    return minus_product(cell_sum(sum[0], sum[1]), earlier(b, column, 0, 0), y[-1]);
}

/* Left-looking, with no pivoting, so that all lanes run the same instructions. */
KERNEL void factor_column(int b, const double *band, vec shifts, cell *column)
{
    cell weight[WIDEST_BAND];
    vec sums[2] = {shifts - band[0], {0}};
    UNROLLED for (int k = b - 1; k >= 0; k--)
    {
        cell l = earlier(b, column, 0, k);
        weight[k] = cell_scaled(*pivot_of(b, column - (k + 1) * factor_stride(b)), l);
        sums[k % 2] = real_dot(sums[k % 2], weight[k], l);
    }
    vec pivot = -sums[0] - sums[1];
    pivot = pick((bits)(magnitude(pivot) < LEAST_TRIAL_PIVOT), spread(LEAST_TRIAL_PIVOT), pivot);
    vec inverse = 1 / pivot;
    pivot_of(b, column)[0] = pivot;
    pivot_of(b, column)[1] = inverse;
    UNROLLED for (int top = b - STRIP; top >= 0; top -= STRIP)
    {
        cell sum[STRIP];
        UNROLLED for (int i = 0; i < STRIP; i++) sum[i] = band_entry(b, band, 1 + top + i, 0);
        UNROLLED for (int k = b - 2 - top; k >= 0; k--)
            UNROLLED for (int i = 0; i < STRIP; i++) if (top + i + k + 1 < b) sum[i] =
                minus_dot(sum[i], weight[k], earlier(b, column, 1 + top + i, k));
        UNROLLED for (int i = 0; i < STRIP; i++) column[top + i] = cell_scaled(inverse, sum[i]);
    }
}

/* Marsaglia's xorshift, as numbers in [-1, 1). */
KERNEL vec next_random(bits *state)
{
    *state ^= *state << 13;
    *state ^= *state >> 7;
    *state ^= *state << 17;
    return (vec)(*state >> 12 | 0x4000000000000000) - 3;
}

/* x = L^-1 times a random vector, while each column of L is still in the cache. */
KERNEL void factor_and_start(int b, struct lanes s, const struct lane_batch *batch)
{
    vec shifts = {0};
    bits state = {0};
    for (int k = 0; k < LANES; k++) {
        shifts[k] = batch->shifts[least(k, batch->count - 1)];
        state[k] = batch->keys[least(k, batch->count - 1)] | 1;
    }
    for (int64_t j = 0; j < s.n; j++) {
        cell *column = s.factor + j * factor_stride(b);
        factor_column(b, s.band + j * (b + 1) * PARTS, shifts, column);
        for (int part = 0; part < PARTS; part++)
            s.x[j].part[part] = next_random(&state);
        s.x[j] = forward_step(b, column, s.x + j);
    }
}

/* ---- Solves and products ---- */

KERNEL void solve_forward(int b, struct lanes s, cell *y)
{
    for (int64_t j = 0; j < s.n; j++)
        y[j] = forward_step(b, s.factor + j * factor_stride(b), y + j);
}

/* y = L^-H D^-1 y */
KERNEL void solve_backward(int b, struct lanes s, cell *y)
{
    for (int64_t j = s.n - 1; j >= 0; j--) {
        cell *column = s.factor + j * factor_stride(b);
        cell sum[2] = {cell_scaled(pivot_of(b, column)[1], y[j]), zero_cell()};
        UNROLLED for (int i = b - 1; i > 0; i--) sum[i % 2] =
            minus_dot(sum[i % 2], column[i], y[j + 1 + i]);
        y[j] = minus_dot(cell_sum(sum[0], sum[1]), column[0], y[j + 1]);
    }
}

/* r = B x. Rows past the last are zero, as the band's padding is. */
KERNEL void multiply_by_band(int b, struct lanes s)
{
    for (int64_t j = 0; j < s.n; j += ROWS) {
        cell above[ROWS], below[ROWS];
        UNROLLED for (int i = 0; i < ROWS; i++) above[i] = below[i] = zero_cell();
        UNROLLED for (int k = 1 - ROWS; k <= b; k++) UNROLLED for (int i = 0; i < ROWS; i++)
        {
            int far = ROWS - 1 - i;
            if (k + i > 0 && k + i <= b)
                below[i] = plus_product(below[i], band_entry(b, s.band, k + i, j - k), s.x[j - k]);
            if (k + far >= 0 && k + far <= b)
                above[i] = plus_dot(above[i], band_entry(b, s.band, k + far, j + i),
                                    s.x[j + ROWS - 1 + k]);
        }
        UNROLLED for (int i = 0; i < ROWS; i++) s.r[j + i] = cell_sum(above[i], below[i]);
    }
}

static void backward(int b, struct lanes s, cell *y)
{
    WITH_CONSTANT_WIDTH(b, solve_backward, s, y);
}

static void multiply(int b, struct lanes s)
{
    WITH_CONSTANT_WIDTH(b, multiply_by_band, s);
}

/* ---- Trials ---- */

/* x^H y. Both have zeros after their end. */
static cell dot(int n, const cell *x, const cell *y)
{
    cell sum[4] = {zero_cell(), zero_cell(), zero_cell(), zero_cell()};
    for (int j = 0; j < n; j += 4)
        UNROLLED for (int k = 0; k < 4; k++) sum[k] = plus_dot(sum[k], x[j + k], y[j + k]);
    return cell_sum(cell_sum(sum[0], sum[1]), cell_sum(sum[2], sum[3]));
}

static void subtract(int n, cell factor, const cell *x, cell *y)
{
    for (int j = 0; j < n; j++)
        y[j] = minus_product(y[j], factor, x[j]);
}

static void normalise(struct lanes s)
{
    vec scale = 1 / roots(dot(s.n, s.x, s.x).part[RE]);
    for (int j = 0; j < s.n; j++)
        s.x[j] = cell_scaled(scale, s.x[j]);
}

/* r = B x - quotient x for a unit x. Returns its length. */
static vec residual(struct lanes s, struct lane_batch *batch)
{
    multiply(batch->width, s);
    vec quotients = dot(s.n, s.x, s.r).part[RE];
    subtract(s.n, make_cell(quotients, (vec){0}), s.x, s.r);
    vec lengths = roots(dot(s.n, s.r, s.r).part[RE]);
    for (int k = 0; k < batch->count; k++) {
        batch->quotients[k] = quotients[k];
        batch->residuals[k] = lengths[k];
    }
    return lengths;
}

/* x -= (B - shift)^-1 r, in the pending lanes. The factor is inexact, and in this form its error
 * only touches the small correction. The solve would blow up any x that rounding left in r. */
static void correct(int b, struct lanes s, bits pending)
{
    subtract(s.n, dot(s.n, s.x, s.r), s.x, s.r);
    WITH_CONSTANT_WIDTH(b, solve_forward, s, s.r);
    backward(b, s, s.r);
    for (int j = 0; j < s.n; j++)
        for (int part = 0; part < PARTS; part++)
            s.x[j].part[part] -= (vec)(pending & (bits)s.r[j].part[part]);
}

/* Trials with one shift are random vectors of one eigenspace. Some are nearly parallel, and parting
 * them magnifies their errors, so that is done while a correction is still to come. */
static void part_twins(struct lanes s, const struct lane_batch *batch)
{
    for (int k = 1; k < batch->count; k++) {
        for (int earlier = 0; earlier < k; earlier++) {
            if (batch->shifts[earlier] != batch->shifts[k])
                continue;
            for (int j = 0; j < s.n; j++)
                s.r[j] =
                    make_cell(spread(s.x[j].part[RE][earlier]), spread(s.x[j].part[IM][earlier]));
            vec scale = {0};
            scale[k] = 1 / dot(s.n, s.r, s.r).part[RE][0];
            subtract(s.n, cell_scaled(scale, dot(s.n, s.r, s.x)), s.r, s.x);
        }
    }
}

/* A residual that no longer shrinks is rounding. */
static void filter(struct lane_batch *batch)
{
    struct lanes s = lay_out(batch);
    vec before = spread(INFINITY);
    WITH_CONSTANT_WIDTH(batch->width, factor_and_start, s, batch);
    backward(batch->width, s, s.x);
    part_twins(s, batch);
    for (int pass = 0;; pass++) {
        normalise(s);
        vec lengths = residual(s, batch);
        bits pending = (bits)(lengths > batch->tolerance) &
                       ((bits)(lengths < before / 4) | (bits)(lengths > 16 * DBL_EPSILON));
        if (pass == MOST_CORRECTIONS || !any(pending))
            break;
        correct(batch->width, s, pending);
        before = pick(pending, lengths, spread(0));
    }
    store_lanes(batch, 0, s.n, s.x);
}

static void measure(struct lane_batch *batch)
{
    struct lanes s = lay_out(batch);
    load_lanes(batch, 0, s.n, s.x);
    residual(s, batch);
}

static void times_band(struct lane_batch *batch)
{
    struct lanes s = lay_out(batch);
    load_lanes(batch, 0, s.n, s.x);
    multiply(batch->width, s);
    store_lanes(batch, 0, s.n, s.r);
}
