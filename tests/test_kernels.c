/* Each vector unit's kernels against plain sums, and against the portable unit's. They need neither
 * StarPU nor BLAS, so they also run on an emulator. */
#include "codelets/cpu/packed.h"
#include "codelets/cpu/small/small.h"
#include "codelets/cpu/units.h"
#include "support.h"

enum { N = 70 };

#define EACH_UNIT(simd) for (enum simd simd = SIMD_PORTABLE; (simd) <= simd_widest(); (simd)++)

static void *aligned_scratch(size_t bytes)
{
    char *memory = scratch(1, bytes + 64);
    return memory + -(uintptr_t)memory % 64;
}

static struct window window_of(qeig_matrix m)
{
    return (struct window){m.data, {0, 1, m.ld, (int)m.rows, (int)m.cols, (int)m.type, 0}};
}

static void packed_products(void)
{
    EACH_UNIT(simd)
    {
        for (int trial = 0; trial < 40; trial++) {
            qeig_type type = (qeig_type)(trial % 4);
            int m = random_between(1, 80), n = random_between(1, 20), k = random_between(1, 30),
                parts = 1 + is_complex(type);
            const struct product_kernels *kernels = simd_kernels(simd)->products[is_double(type)];
            qeig_matrix a = pack(random_matrix(type, m, k), type),
                        b = pack(random_matrix(type, k, n), type);
            qeig_matrix c = pack(random_matrix(type, m, n), type);
            struct dense expected = sum(unpack(c), -2, product(unpack(a), unpack(b)));
            void *packed = aligned_scratch((size_t)(m + 16) * (size_t)k * 32);
            int64_t stride = (int64_t)kernels->lanes * k * parts;
            kernels->pack(packed, stride, window_of(a), -2, true);
            kernels->multiply(&(struct packed_product){m * parts, n, k * parts, packed, stride,
                                                       b.data, 1, b.ld * parts, 1, c.data,
                                                       c.ld * parts});
            CHECK_BELOW(norm(sum(unpack(c), -1, expected)), 20 * epsilon(type) * norm(expected));
        }
    }
}

/* A random matrix, which is stored as its adjoint if it is `turned`. */
static struct window operand(qeig_type type, int rows, int cols, bool turned)
{
    struct window stored =
        window_of(pack(random_matrix(type, turned ? cols : rows, turned ? rows : cols), type));
    return turned ? flipped(stored) : stored;
}

static struct dense entries_of(struct window w)
{
    struct dense a = zeros(w.shape.rows, w.shape.cols);
    for (int j = 0; j < w.shape.cols; j++)
        for (int i = 0; i < w.shape.rows; i++)
            AT(a, i, j) = CMPLX(get(w, i, j).re, get(w, i, j).im);
    return a;
}

/* Large enough for several blocks of A. With beta = 0 the old C is not read. */
static void complex_products_in_three(void)
{
    EACH_UNIT(simd)
    {
        for (int trial = 0; trial < 16; trial++) {
            qeig_type type = random_between(0, 1) ? QEIG_COMPLEX_DOUBLE : QEIG_COMPLEX_FLOAT;
            int m = random_between(64, trial & 8 ? 400 : 90), n = random_between(64, 100),
                k = random_between(64, trial & 8 ? 90 : 400);
            struct gemm g = {-2,
                             trial % 3,
                             operand(type, m, k, trial & 1),
                             operand(type, k, n, trial & 2),
                             operand(type, m, n, trial & 4),
                             .threads = 1,
                             simd_kernels(simd)};
            struct dense ab = product(entries_of(g.a), entries_of(g.b));
            struct dense expected = sum(sum(zeros(m, n), g.alpha, ab), g.beta, entries_of(g.c));
            if (g.beta == 0)
                put(g.c, m - 1, 0, number(NAN, NAN));
            CHECK(packed_gemm(&g));
            CHECK_BELOW(norm(sum(entries_of(g.c), -1, expected)),
                        20 * epsilon(type) * norm(expected));
        }
    }
}

static struct dense random_band(qeig_type type, int b)
{
    struct dense a = random_matrix(type, N, N);
    for (int j = 0; j < N; j++)
        for (int i = j; i < N; i++) {
            AT(a, i, j) = i > j + b ? 0 : (i == j ? creal(AT(a, i, j)) : AT(a, i, j)) / 8;
            AT(a, j, i) = conj(AT(a, i, j));
        }
    return a;
}

/* Real parts from row `first` of each column on, and imaginary parts `apart` numbers later. */
static double *store_band(struct dense a, int b, int stride, int first, int step, int apart)
{
    double *all = aligned_scratch((size_t)(N + 2 * b + 4) * (size_t)stride * sizeof *all),
           *band = all + (ptrdiff_t)b * stride;
    for (int j = 0; j < N; j++)
        for (int i = j; i <= j + b && i < N; i++) {
            band[j * stride + first + (i - j) * step + apart] = cimag(AT(a, i, j));
            band[j * stride + first + (i - j) * step] = creal(AT(a, i, j));
        }
    return band;
}

/* As the Sturm counts take it. */
static double *tridiagonal_of(const struct vector_unit *unit, struct dense a, int b, bool imaginary)
{
    int stride = chase_stride(b, imaginary);
    double *band = store_band(a, b, stride, b, 1, imaginary ? 3 * b : 0),
           *t = scratch(N + 1, 2 * sizeof *t);
    unit->band[imaginary]->chase(&(struct sweeps){N, b, 0, N - 1, -b, INT32_MAX, .right = band,
                                                  scratch((size_t)N * (size_t)b, sizeof(wide)), b});
    for (int64_t j = 0; j < N; j++) {
        t[j] = band[j * stride + b];
        t[N + j] = j ? band[(j - 1) * stride + b + 1] : 0;
    }
    return t;
}

static double eigenvalue_of(const struct vector_unit *unit, const double *t, int index)
{
    struct tridiagonal matrix = {.n = N, .d = t, .e = t + N + 1};
    double value = NAN;
    tridiagonal_prepare(&matrix, scratch(N, sizeof *t));
    CU_ASSERT(tridiagonal_values(unit->small, &matrix, index, 1, 0, &value));
    return value;
}

/* A trial at a value from the chase and the counts must give that value's vector. */
static void check_band_kernels(const struct vector_unit *unit, qeig_type type, int b)
{
    bool imaginary = is_complex(type);
    int parts = 1 + imaginary;
    struct dense a = random_band(type, b);
    const double *t = tridiagonal_of(unit, a, b, imaginary),
                 *plain = tridiagonal_of(&unit_portable, a, b, imaginary);
    qeig_matrix x = pack(zeros(N, unit->lanes), type);
    struct lane_batch batch = {N,
                               b,
                               unit->lanes,
                               store_band(a, b, (b + 1) * parts, 0, parts, imaginary),
                               x.data,
                               x.ld,
                               aligned_scratch(unit->band[imaginary]->lane_space(N, b)),
                               .tolerance = 1e-14};
    double values[MAX_LANES];
    for (int k = 0; k < unit->lanes; k++) {
        values[k] = eigenvalue_of(unit, t, 9 * k);
        CHECK_BELOW(fabs(values[k] - eigenvalue_of(&unit_portable, plain, 9 * k)), 1e-14);
        batch.shifts[k] = values[k] + 1e-11;
        batch.keys[k] = scramble((uint64_t)k);
    }
    unit->band[imaginary]->filter(&batch);
    struct dense v = unpack(x), image = product(a, v);
    CHECK_BELOW(norm(sum(image, -1, product(v, diagonal(values, v.cols)))), 5e-14);
    CHECK_BELOW(norm(sum(product(transposed(v), v), -1, identity(v.cols))), 1e-12);
    unit->band[imaginary]->times(&batch);
    CHECK_BELOW(norm(sum(unpack(x), -1, image)), 1e-14);
}

static void chase_counts_and_trials(void)
{
    EACH_UNIT(simd)
    {
        for (int k = 0; k < 8; k++) {
            describe_case("%s, case %d", simd_name(simd), k);
            check_band_kernels(simd_kernels(simd), k < 4 ? QEIG_DOUBLE : QEIG_COMPLEX_DOUBLE,
                               8 + k % 4 * 8);
        }
    }
}

CU_TestInfo kernel_tests[] = {{"packed products", packed_products},
                              {"complex products in three", complex_products_in_three},
                              {"the chase, the counts and the trials", chase_counts_and_trials},
                              CU_TEST_INFO_NULL};
