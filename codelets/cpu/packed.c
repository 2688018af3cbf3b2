#include "codelets/cpu/packed.h"

#include "codelets/cpu/share.h"

enum {
    MOST_LANES = 16,
    DEEPEST = 256,            /* so that six columns of B stay in the first-level cache */
    PACKED_BYTES = 256 << 10, /* and A in the second */
    PLANES_BYTES = 288 << 10,
    LEAST_FOR_THREE = 64, /* rows, terms and columns, which pay for splitting and joining */
    SHARED_COLUMNS = 96
};

static int parts_of(qeig_type type)
{
    return 1 + is_complex(type);
}

size_t packed_bytes(qeig_type type, int rows, int cols)
{
    return dense_bytes(type, divide_up((int64_t)rows * parts_of(type), MOST_LANES) * MOST_LANES,
                       cols);
}

struct packed take_packed(char **memory, const struct vector_unit *unit, qeig_type type, int rows,
                          int cols, bool expanded)
{
    const struct product_kernels *kernels = unit->products[is_double(type)];
    expanded &= is_complex(type);
    struct packed a = {
        kernels, type, rows, cols, expanded, (int64_t)kernels->lanes * cols << expanded, *memory};
    *memory += packed_bytes(type, rows, cols);
    return a;
}

struct packed packed_part(struct packed a, int row, int col, int rows, int cols)
{
    int64_t lanes = a.kernels->lanes;
    int64_t offset =
        (int64_t)row * parts_of(a.type) / lanes * a.stride + (col * lanes << a.expanded);
    a.data += offset * (int64_t)scalar_size(as_real(a.type));
    a.rows = rows;
    a.cols = cols;
    return a;
}

void pack_into(struct packed to, double alpha, struct window a)
{
    to.kernels->pack(to.data, to.stride, a, alpha, to.expanded);
}

void packed_times(struct packed a, struct window b, double beta, struct window c)
{
    int parts = parts_of(a.type);
    a.kernels->multiply(&(struct packed_product){
        a.rows * parts, c.shape.cols, a.cols * parts, a.data, a.stride, first_entry(b),
        b.shape.down, b.shape.across * parts, beta, first_entry(c), c.shape.across * parts});
}

void packed_times_adjoint(struct packed a, struct window b, double beta, struct window sums)
{
    int parts = parts_of(a.type);
    a.kernels->multiply(&(struct packed_product){
        a.rows * parts, b.shape.rows * parts, a.cols, a.data, a.stride, first_entry(b),
        b.shape.across * parts, 1, beta, first_entry(sums), sums.shape.across * parts});
}

static void accumulate(const struct vector_unit *unit, struct window a, struct window c, bool fold)
{
    unit->products[is_double(type_of(c))]->accumulate(
        first_entry(c), first_entry(a), c.shape.rows * parts_of(type_of(c)), c.shape.cols, fold);
}

void add_sums(const struct vector_unit *unit, struct window sums, struct window c)
{
    accumulate(unit, sums, c, is_complex(type_of(c)));
}

void add_dense(const struct vector_unit *unit, struct window a, struct window c)
{
    accumulate(unit, a, c, false);
}

/* B has plain columns or is real, and C has plain columns. */
static bool multiply_by_blocks(const struct gemm *g)
{
    qeig_type type = type_of(g->c);
    int m = g->c.shape.rows, k = g->a.shape.cols;
    int depth = (int)divide_up(k, divide_up((int64_t)k * parts_of(type), DEEPEST));
    int64_t fitting = PACKED_BYTES / (depth * (int64_t)scalar_size(type) * parts_of(type));
    int height = (int)divide_up(divide_up(m, divide_up(m, fitting)), 16) * 16;
    char *memory = scratch_of(SLOT_PACKED, packed_bytes(type, height, depth));
    for (int top = 0; memory && top < m; top += height) {
        for (int l = 0; l < k; l += depth) {
            struct window a =
                part(g->a, top, l, (int)least(height, m - top), (int)least(depth, k - l));
            struct packed packed =
                take_packed(&(char *){memory}, g->unit, type, a.shape.rows, a.shape.cols, true);
            pack_into(packed, g->alpha, a);
            packed_times(packed, rows_of(g->b, l, a.shape.cols), l ? 1 : g->beta,
                         rows_of(g->c, top, a.shape.rows));
        }
    }
    return memory != NULL;
}

/* A block keeps A's shorter side whole, so the large one of B and C is crossed once. */
static bool multiply_blocks_in_three(const struct gemm *g)
{
    qeig_type real = as_real(type_of(g->c));
    int m = g->c.shape.rows, k = g->a.shape.cols, shorter = (int)least(least(m, k), DEEPEST);
    int longer = (int)most(1, PLANES_BYTES / (3 * (int)scalar_size(real) * shorter) / 32) * 32;
    int height = m <= k ? shorter : longer, depth = m <= k ? longer : shorter;
    char *space = scratch_of(SLOT_PACKED, dense_bytes(real, reals_for_three(height, depth), 1));
    for (int top = 0; space && top < m; top += height) {
        for (int l = 0; l < k; l += depth) {
            struct window a =
                part(g->a, top, l, (int)least(height, m - top), (int)least(depth, k - l));
            g->unit->products[is_double(real)]->multiply_in_three(
                g->alpha, a, rows_of(g->b, l, a.shape.cols), l ? 1 : g->beta,
                rows_of(g->c, top, a.shape.rows), space);
        }
    }
    return space != NULL;
}

static bool three_products_pay(const struct gemm *g)
{
    return is_complex(type_of(g->a)) && is_complex(type_of(g->b)) &&
           least(least(g->c.shape.rows, g->c.shape.cols), g->a.shape.cols) >= LEAST_FOR_THREE;
}

static int columns_in_share(const struct gemm *g)
{
    return (int)divide_up(g->c.shape.cols, (int64_t)g->threads * SHARED_COLUMNS) * SHARED_COLUMNS;
}

/* No entry's sum depends on which columns are computed beside it. */
static bool multiply_share(const void *data, int k)
{
    struct gemm g = *(const struct gemm *)data;
    bool in_three = three_products_pay(&g);
    int first = k * columns_in_share(&g),
        count = (int)least(columns_in_share(&g), g.c.shape.cols - first);
    g.b = columns_of(g.b, first, count);
    g.c = columns_of(g.c, first, count);
    return in_three ? multiply_blocks_in_three(&g) : multiply_by_blocks(&g);
}

bool packed_gemm(const struct gemm *product)
{
    struct gemm g = *product;
    if (g.c.shape.conjugate) {
        g.a = flipped(product->b);
        g.b = flipped(product->a);
        g.c = flipped(product->c);
    }
    if (is_complex(type_of(g.b)) && g.b.shape.conjugate) {
        struct window b = g.b;
        char *memory =
            scratch_of(SLOT_PRODUCT, dense_bytes(type_of(b), b.shape.rows, b.shape.cols));
        if (!memory)
            return false;
        g.b = dense(memory, type_of(b), b.shape.rows, b.shape.cols);
        copy_window(g.b, b);
    }
    return share_out(g.threads, (int)divide_up(g.c.shape.cols, columns_in_share(&g)),
                     multiply_share, &g);
}
