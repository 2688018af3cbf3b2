/* Divide and conquer, and overlaps without tiles. */
#include "codelets/cpu/units.h"
#include "support.h"

static struct dense tridiagonal(const double *d, const double *e, int n)
{
    struct dense t = diagonal(d, n);
    for (int i = 0; i + 1 < n; i++)
        AT(t, i + 1, i) = AT(t, i, i + 1) = e[i];
    return t;
}

/* Few distinct entries and couplings of every size give each kind of deflation, and weak poles. */
static void every_kind_of_deflation(void)
{
    enum { N = 110 };
    double d[N], e[N], values[N];
    for (int k = 0; k < 90; k++) {
        int n = random_between(30, N), unit = SIMD_PORTABLE + k % (int)simd_widest();
        describe_case("case %d", k);
        for (int i = 0; i < n; i++) {
            d[i] = i < n / 2 ? random_between(1, 3) : d[i - n / 2];
            e[i] = i + 1 == n / 2 ? 1e-13
                   : i < n / 2    ? pow(10, -(k % 17) * uniform())
                                  : e[i - n / 2];
        }
        qeig_context *c = qeig_create();
        qeig_matrix v = pack(zeros(n, n), QEIG_DOUBLE);
        qeig_set(c, "simd", simd_name((enum simd)unit));
        if (succeeded(c,
                      qeig_eig_tridiagonal(c, QEIG_DOUBLE, n, d, e, 'A', 0, 0, NULL, values, &v)))
            check_pairs(tridiagonal(d, e, n), values, unpack(v), 1e-12);
        CHECK_BELOW(qeig_figure(c, "residual") + qeig_figure(c, "orthogonality"),
                    2 * n * DBL_EPSILON);
        CHECK(took_no_tiles(c) && (k % 17 > 0 || qeig_figure(c, "left_to_rest") == n));
        qeig_destroy(c);
    }
}

static void localised_vectors_are_mostly_zeros(void)
{
    enum { N = DEFLATION_WINS_FROM + 3 };
    double d[N], e[N], values[N];
    for (int i = 0; i < N; i++) {
        d[i] = 9 + 8 * uniform();
        e[i] = uniform() - 0.5;
    }
    qeig_matrix v = pack(random_matrix(QEIG_DOUBLE, N, N), QEIG_DOUBLE);
    qeig_context *c = qeig_create();
    if (succeeded(c, qeig_eig_tridiagonal(c, QEIG_DOUBLE, N, d, e, 'A', 0, 0, NULL, values, &v)))
        check_pairs(tridiagonal(d, e, N), values, unpack(v), 1e-12);
    int zeros = 0;
    struct dense found = unpack(v);
    for (int k = 0; k < N * N; k++)
        zeros += found.at[k] == 0;
    CHECK(took_no_tiles(c) && qeig_figure(c, "left_to_rest") == N && zeros > N * N / 2);
    qeig_destroy(c);
}

/* Gauss-Laguerre: the vectors decay in the first rows alone, and their first entries are weights.
 */
static void a_quadrature_rule_is_not_localised(void)
{
    enum { N = DEFLATION_WINS_FROM + 20 };
    double d[N], e[N], nodes[N], moment = 0;
    for (int i = 0; i < N; i++) {
        d[i] = 2 * i + 1;
        e[i] = i + 1;
    }
    qeig_matrix v = pack(zeros(N, N), QEIG_DOUBLE);
    qeig_context *c = qeig_create();
    CHECK(!qeig_eig_tridiagonal(c, QEIG_DOUBLE, N, d, e, 'A', 0, 0, NULL, nodes, &v));
    for (int64_t j = 0; j < N; j++)
        moment += pow(((double *)v.data)[j * v.ld] * pow(nodes[j] / 40, 50), 2);
    CHECK_BELOW(fabs(moment / exp(lgamma(101) - 100 * log(40)) - 1), 1e-11);
    qeig_destroy(c);
}

static void check_pencil(struct dense a, struct dense b, const double *values, struct dense x,
                         double delta)
{
    struct dense bx = product(b, x);
    CHECK_BELOW(norm(sum(product(a, x), -1, product(bx, diagonal(values, x.cols)))),
                delta * norm(a) * norm(x));
    CHECK_BELOW(norm(sum(identity(x.cols), -1, product(transposed(x), bx))), delta);
}

/* A = L C L^H, so the values are C's. */
static void overlaps_take_no_tiles(void)
{
    for (int k = 0; k < 48; k++) {
        qeig_type type = (qeig_type)(k % 4);
        int n = random_between(4, 70), first = k % 3 ? 0 : n / 3;
        double *exact = make_spectrum(k / 4 % 2 ? EVEN : MULTIPLE, n), values[70], alone[70];
        struct dense l = sum(identity(n), 0.2 / sqrt(n), random_matrix(type, n, n));
        qeig_matrix a = pack(product(l, product(with_spectrum(type, exact, n), transposed(l))),
                             type),
                    b = pack(product(l, transposed(l)), type), x = pack(zeros(n, n - first), type);
        qeig_context *c = qeig_create();
        describe_case("case %d", k);
        qeig_set(c, "simd", simd_name((enum simd)(SIMD_PORTABLE + k / 8 % (int)simd_widest())));
        if (succeeded(c, qeig_eig_index(c, "LU"[k % 5 > 2], &a, &b, first, n - 1, values, &x)))
            check_pencil(unpack(a), unpack(b), values, unpack(x), 300 * epsilon(type));
        CHECK(took_no_tiles(c) && qeig_figure(c, "overlap_condition") > 1);
        CHECK(!qeig_eig(c, 'L', &a, &b, alone, NULL) && took_no_tiles(c));
        for (int i = first; i < n; i++)
            CHECK_BELOW(fabs(values[i - first] - exact[i]) + fabs(alone[i] - exact[i]),
                        300 * epsilon(type));
        qeig_destroy(c);
    }
}

/* L is complex, and what lies beyond its triangle is not read. */
static void the_standard_form_is_a_job(void)
{
    enum { N = 37 };
    for (int k = 0; k < 12; k++) {
        qeig_type type = (qeig_type)(k % 4);
        struct dense c = with_spectrum(type, make_spectrum(EVEN, N), N),
                     given = random_matrix(type, N, N), l = zeros(N, N);
        for (int j = 0; j < N; j++)
            for (int i = j; i < N; i++)
                AT(l, i, j) = AT(given, i, j) = i == j ? 300 : AT(given, i, j);
        struct dense outer = k < 4 ? l : transposed(l),
                     spread = product(outer, product(c, transposed(outer)));
        qeig_matrix a = pack(k < 4 ? spread : c, type),
                    factor = pack(k % 3 ? given : transposed(given), type);
        qeig_context *context = small_context(8, 16);
        describe_case("case %d", k);
        qeig_set_number(context, "overlap_type", 1 + (k >= 4) + (k >= 8));
        succeeded(context, qeig_standard_form(context, k % 3 ? 'L' : 'U', &a, &factor, &a));
        CHECK_BELOW(norm(sum(unpack(a), -1, k < 4 ? c : spread)),
                    50 * epsilon(type) * norm(unpack(a)));
        qeig_destroy(context);
    }
}

static void workers_share_an_overlap_and_the_rest(void)
{
    enum { N = 260 };
    struct dense g = random_matrix(QEIG_DOUBLE, N, 9), low_rank = product(g, transposed(g));
    struct dense overlap = sum(identity(N), 0.01, low_rank);
    qeig_matrix a = pack(sum(overlap, 1, low_rank), QEIG_DOUBLE), b = pack(overlap, QEIG_DOUBLE);
    qeig_matrix alone = pack(overlap, QEIG_DOUBLE), shared = pack(overlap, QEIG_DOUBLE);
    double values[N];
    qeig_context *c = qeig_create();
    CHECK(!qeig_eig(c, 'L', &a, &b, values, &alone) && qeig_figure(c, "keeps_workers") == 0);
    for (int calls = 0; calls < 50 && qeig_figure(c, "keeps_workers") == 0; calls++)
        CHECK(!qeig_eig(c, 'L', &a, &b, values, &shared));
    CHECK(qeig_figure(c, "keeps_workers") == 1 && qeig_figure(c, "left_to_rest") == N);
    CHECK_BELOW(norm(sum(unpack(alone), -1, unpack(shared))), 0);
    check_pencil(unpack(a), overlap, values, unpack(shared), 1e-13);
    qeig_destroy(c);
}

CU_TestInfo rest_tests[] = {
    {"every kind of deflation", every_kind_of_deflation},
    {"localised vectors are mostly zeros", localised_vectors_are_mostly_zeros},
    {"a quadrature rule is not localised", a_quadrature_rule_is_not_localised},
    {"overlaps take no tiles", overlaps_take_no_tiles},
    {"the standard form is a job", the_standard_form_is_a_job},
    {"workers share an overlap and the rest", workers_share_an_overlap_and_the_rest},
    CU_TEST_INFO_NULL};
