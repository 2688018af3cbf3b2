/* Plain linear algebra for the tests. */
#include "support.h"

static struct block {
    struct block *next;
    max_align_t memory[];
} * blocks;

static uint64_t random_state;

void *scratch(size_t count, size_t size)
{
    struct block *block = calloc(1, sizeof *block + count * size);
    if (!block)
        abort();
    block->next = blocks;
    blocks = block;
    return block->memory;
}

void forget_scratch(void)
{
    for (struct block *next; blocks; blocks = next) {
        next = blocks->next;
        free(blocks);
    }
}

void seed_random(uint64_t seed)
{
    random_state = seed * 0x9E3779B97F4A7C15U + 1;
}

double uniform(void)
{
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return ldexp((double)(random_state >> 11), -53);
}

int random_between(int low, int high)
{
    return low + (int)(uniform() * (high - low + 1));
}

struct dense zeros(int rows, int cols)
{
    return (struct dense){rows, cols, scratch((size_t)rows * (size_t)cols, sizeof(wide))};
}

struct dense diagonal(const double *values, int n)
{
    struct dense d = zeros(n, n);
    for (int i = 0; i < n; i++)
        AT(d, i, i) = values ? values[i] : 1;
    return d;
}

struct dense identity(int n)
{
    return diagonal(NULL, n);
}

struct dense random_matrix(qeig_type type, int rows, int cols)
{
    struct dense a = zeros(rows, cols);
    for (int k = 0; k < rows * cols; k++) {
        a.at[k] = uniform() - 0.5;
        a.at[k] += is_complex(type) ? I * (uniform() - 0.5) : 0;
    }
    return a;
}

static wide dot(const wide *x, const wide *y, int n)
{
    wide total = 0;
    for (int i = 0; i < n; i++)
        total += conj(x[i]) * y[i];
    return total;
}

static double normalise(wide *x, int n)
{
    double length = sqrt(creal(dot(x, x, n)));
    for (int i = 0; i < n && length > 0; i++)
        x[i] /= length;
    return length;
}

struct dense random_unitary(qeig_type type, int n)
{
    struct dense q = random_matrix(type, n, n);
    for (int j = 0; j < n; j++) {
        for (int k = 0; k < 2 * j; k++) {
            wide overlap = dot(&AT(q, 0, k % j), &AT(q, 0, j), n);
            for (int i = 0; i < n; i++)
                AT(q, i, j) -= overlap * AT(q, i, k % j);
        }
        normalise(&AT(q, 0, j), n);
    }
    return q;
}

struct dense columns(struct dense a, int first, int count)
{
    return (struct dense){a.rows, count, &AT(a, 0, first)};
}

struct dense transposed(struct dense a)
{
    struct dense t = zeros(a.cols, a.rows);
    for (int j = 0; j < a.cols; j++)
        for (int i = 0; i < a.rows; i++)
            AT(t, j, i) = conj(AT(a, i, j));
    return t;
}

struct dense product(struct dense a, struct dense b)
{
    struct dense c = zeros(a.rows, b.cols);
    for (int j = 0; j < b.cols; j++)
        for (int k = 0; k < a.cols; k++)
            for (int i = 0, end = AT(b, k, j) == 0 ? 0 : a.rows; i < end; i++)
                AT(c, i, j) += AT(a, i, k) * AT(b, k, j);
    return c;
}

struct dense sum(struct dense a, wide factor, struct dense b)
{
    struct dense c = zeros(a.rows, a.cols);
    for (int k = 0; k < a.rows * a.cols; k++)
        c.at[k] = a.at[k] + factor * b.at[k];
    return c;
}

struct dense similar(struct dense q, const double *values)
{
    struct dense a = product(product(q, diagonal(values, q.cols)), transposed(q));
    for (int j = 0; j < a.rows; j++)
        for (int i = 0; i <= j; i++)
            AT(a, i, j) = i == j ? creal(AT(a, j, j)) : conj(AT(a, j, i));
    return a;
}

double norm(struct dense a)
{
    double largest = 0, length = 0;
    for (int k = 0; k < a.rows * a.cols; k++)
        largest = isnan(cabs(a.at[k])) ? INFINITY : fmax(largest, cabs(a.at[k]));
    if (largest < 1e-305 || isinf(largest))
        return largest;
    struct dense unit = sum(zeros(a.rows, a.cols), 1 / largest, a), back = transposed(unit);
    struct dense x = zeros(a.cols, 1);
    for (int i = 0; i < a.cols; i++)
        x.at[i] = cexp(I * i * i) + 0.1;
    for (int step = 0; step < 30; step++) {
        x = product(step % 2 ? back : unit, x);
        length = normalise(x.at, x.rows);
    }
    return largest * length;
}
