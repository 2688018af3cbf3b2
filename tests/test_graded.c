/* Small eigenvalues that the entries determine, against Jacobi's method in long double. */
#include "support.h"

enum { N = 36 };

typedef long double complex longer;

static void rotate(longer a[N][N], int p, int q)
{
    long double size = cabsl(a[p][q]), half = creall(a[q][q] - a[p][p]) / 2;
    long double t = size / (half + copysignl(hypotl(half, size), half)), c = 1 / hypotl(1, t);
    longer s = t * c * a[p][q] / size;
    for (int k = 0; k < N; k++) {
        if (k == p || k == q)
            continue;
        longer x = a[k][p], y = a[k][q];
        a[p][k] = conjl(a[k][p] = c * x - conjl(s) * y);
        a[q][k] = conjl(a[k][q] = s * x + c * y);
    }
    a[p][p] -= t * size;
    a[q][q] += t * size;
    a[p][q] = a[q][p] = 0;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double *exact_values(struct dense m)
{
    longer a[N][N];
    double *values = scratch(N, sizeof *values);
    for (int k = 0; k < N * N; k++)
        a[k / N][k % N] = AT(m, k / N, k % N);
    for (int k = 0; k < 30 * N * N; k++)
        if (k / N % N < k % N && cabsl(a[k / N % N][k % N]) > 1e-2000L)
            rotate(a, k / N % N, k % N);
    for (int k = 0; k < N; k++)
        values[k] = (double)creall(a[k][k]);
    qsort(values, N, sizeof *values, ascending);
    return values;
}

static struct dense scaled_by(struct dense h, const double *d)
{
    for (int j = 0; j < N; j++)
        for (int i = j; i < N; i++)
            AT(h, j, i) =
                conj(AT(h, i, j) = (i == j ? creal(AT(h, i, j)) : AT(h, i, j)) * d[i] * d[j]);
    return h;
}

/* In shuffled order; with `gap` there are only the two ends. */
static double *scales(double orders, bool gap)
{
    double *d = scratch(N, sizeof *d);
    for (int k = 0; k < N; k++)
        d[k * 11 % N] = pow(10, -orders / 2 * (gap ? k > 2 * N / 3 : k / (N - 1.0)));
    return d;
}

static struct dense core(qeig_type type, bool definite)
{
    struct dense h = random_matrix(type, N, N);
    for (int k = 0; k < N; k++)
        AT(h, k, k) = definite || k % 2 ? 20 : -20;
    return h;
}

static void check_digits(const double *values, const double *exact, int count, double share)
{
    for (int k = 0; k < count; k++)
        CHECK_BELOW(fabs(values[k] / exact[k] - 1), share);
}

static void check_every_job(qeig_context *c, qeig_matrix in)
{
    double *exact = exact_values(unpack(in)), values[N];
    qeig_matrix out = pack(zeros(N, N), in.type);
    int64_t found = 0, positive = 0;
    succeeded(c, qeig_eig(c, 'L', &in, NULL, values, &out));
    CHECK(qeig_figure(c, "graded_levels") > 0 && qeig_figure(c, "attempts") == 1);
    check_digits(values, exact, N, 1e-12);
    check_pairs(unpack(in), values, unpack(out), default_delta(in.type));
    succeeded(c, qeig_eig(c, 'U', &in, NULL, values, NULL));
    check_digits(values, exact, N, 1e-12);
    succeeded(c, qeig_eig_index(c, 'L', &in, NULL, 12, 20, values, &out));
    check_digits(values, exact + 12, 9, 1e-8);
    for (int k = 0; k < N; k++)
        positive += exact[k] > 0;
    succeeded(c, qeig_eig_range(c, 'L', &in, NULL, 0, INFINITY, &found, values, NULL));
    CHECK(found == positive);
    succeeded(c, qeig_projector_below(c, 'L', &in, NULL, 0, &out));
    CHECK(qeig_figure(c, "count") == (double)(N - positive));
    succeeded(c, qeig_eig_batch(c, 'L', &in, 0, 1, values, NULL, 0, NULL));
    check_digits(values, exact, N, 1e-8);
}

static void small_values_keep_their_digits(void)
{
    for (int k = 0; k < 16; k++) {
        qeig_type type = (qeig_type)(k % 4);
        qeig_context *c = k / 4 % 2 ? small_context(8, 16) : qeig_create();
        double orders = is_double(type) ? 20 + 4 * k : 24;
        describe_case("case %d", k);
        check_every_job(c, pack(scaled_by(core(type, k < 8), scales(orders, k % 3 == 0)), type));
        qeig_destroy(c);
    }
}

/* Over eleven orders, projecting on the few lowest vectors is enough, and so are their quotients.
 */
static void shallow_grading_is_cheap(void)
{
    for (int k = 0; k < 8; k++) {
        qeig_type type = k % 2 ? QEIG_DOUBLE : QEIG_COMPLEX_DOUBLE;
        qeig_context *c = k < 4 ? small_context(8, 16) : qeig_create();
        qeig_matrix in = pack(scaled_by(core(type, k & 2), scales(k < 4 ? 11 : 9, false)), type),
                    out = pack(zeros(N, N), type);
        double values[N];
        describe_case("case %d", k);
        succeeded(c, qeig_eig(c, 'L', &in, NULL, values, &out));
        check_digits(values, exact_values(unpack(in)), N, 1e-8);
        CHECK(qeig_figure(c, "graded_levels") == (k < 4) && took_no_tiles(c) == (k >= 4));
        qeig_destroy(c);
    }
}

static void each_block_has_its_own_scale(void)
{
    struct dense h = scaled_by(core(QEIG_DOUBLE, true), scales(20, false)),
                 both = zeros(2 * N, 2 * N);
    double values[2 * N], *exact = exact_values(h);
    for (int k = 0; k < N * N; k++) {
        int i = 2 * (k % N), j = 2 * (k / N);
        AT(both, i, j) = h.at[k];
        AT(both, i + 1, j + 1) = 0x1p-600 * h.at[k];
    }
    qeig_matrix a = pack(both, QEIG_DOUBLE);
    qeig_context *c = small_context(8, 16);
    succeeded(c, qeig_eig(c, 'L', &a, NULL, values, &a));
    for (int k = 0; k < N; k++)
        values[k] *= 0x1p600;
    check_digits(values, exact, N, 1e-12);
    check_digits(values + N, exact, N, 1e-12);
    qeig_destroy(c);
}

static void rows_of_zeros_take_no_part_in_levels(void)
{
    enum { ALL = 8 * N };
    struct dense h = scaled_by(core(QEIG_DOUBLE, true), scales(40, false)),
                 padded = zeros(ALL, ALL);
    double values[ALL], *exact = exact_values(h);
    for (int k = 0; k < N * N; k++)
        AT(padded, 8 * (k % N) + 3, 8 * (k / N) + 3) = h.at[k];
    qeig_matrix a = pack(padded, QEIG_DOUBLE), v = pack(padded, QEIG_DOUBLE);
    qeig_context *c = qeig_create();
    succeeded(c, qeig_eig(c, 'L', &a, NULL, values, &v));
    check_digits(values + ALL - N, exact, N, 1e-12);
    CHECK(values[0] == 0 && values[ALL - N - 1] == 0 && qeig_figure(c, "graded_levels") > 0);
    CHECK_BELOW(qeig_figure(c, "work"), 3);
    qeig_destroy(c);
}

/* With B = D^-2, the pencil (H, B) has the values of D H D; so has H times D^2. */
static void an_overlap_may_hold_the_grading(void)
{
    qeig_context *c = small_context(8, 16);
    double *d = scales(24, false), squares[N], values[N];
    for (int type = 1; type <= 3; type++) {
        for (int k = 0; k < N; k++)
            squares[k] = pow(d[k], type == 1 ? -2 : 2);
        struct dense h = core(QEIG_DOUBLE, false);
        qeig_matrix a = pack(h, QEIG_DOUBLE), b = pack(diagonal(squares, N), QEIG_DOUBLE);
        qeig_set_number(c, "overlap_type", type);
        succeeded(c, qeig_eig(c, 'L', &a, &b, values, &a));
        check_digits(values, exact_values(scaled_by(h, d)), N, 1e-12);
    }
    qeig_destroy(c);
}

static void the_logarithm_sees_the_small_values(void)
{
    qeig_context *c = qeig_create();
    qeig_matrix in = pack(scaled_by(core(QEIG_DOUBLE, true), scales(40, false)), QEIG_DOUBLE);
    double *exact = exact_values(unpack(in)), difference = 0;
    succeeded(c, qeig_function(c, 'L', &in, "log", 0, &in));
    for (int k = 0; k < N; k++)
        difference += creal(AT(unpack(in), k, k)) - log(exact[k]);
    CHECK_BELOW(fabs(difference), 1e-9);
    qeig_destroy(c);
}

static void a_rotated_matrix_pays_nothing(void)
{
    qeig_context *c = small_context(16, 40);
    double *exact = make_spectrum(GRADED_TO_EDGE, 100);
    check_solve(c, with_spectrum(QEIG_DOUBLE, exact, 100), QEIG_DOUBLE, exact, 1e-12);
    CHECK(qeig_figure(c, "graded") == 0 && !strstr(qeig_report(c), "\"levels\""));
    qeig_destroy(c);
}

CU_TestInfo graded_tests[] = {
    {"rows of zeros take no part in levels", rows_of_zeros_take_no_part_in_levels},
    {"shallow grading is cheap", shallow_grading_is_cheap},
    {"each block has its own scale", each_block_has_its_own_scale},
    {"small values keep their digits", small_values_keep_their_digits},
    {"an overlap may hold the grading", an_overlap_may_hold_the_grading},
    {"the logarithm sees the small values", the_logarithm_sees_the_small_values},
    {"a rotated matrix pays nothing", a_rotated_matrix_pays_nothing},
    CU_TEST_INFO_NULL};
