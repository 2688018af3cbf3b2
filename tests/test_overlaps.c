/* Problems with an overlap matrix. */
#include "support.h"

enum { N = 64 };

/* A = X^H diag(values) X and B = X^H X, so the vectors are the columns of X^-1. */
struct pencil {
    struct dense a, b, v;
    double *exact;
};

static struct pencil make_pencil(qeig_type type, double condition)
{
    double stretch[N], shrink[N], *exact = make_spectrum(GAPPED, N);
    for (int k = 0; k < N; k++) {
        stretch[k] = 5 * pow(condition, 0.5 * k / (N - 1));
        shrink[k] = 1 / stretch[k];
    }
    struct dense p = random_unitary(type, N), q = random_unitary(type, N);
    struct dense left = product(product(p, diagonal(stretch, N)), q);
    return (struct pencil){similar(left, exact), similar(left, NULL),
                           product(product(p, diagonal(shrink, N)), q), exact};
}

static void generalised_problems(void)
{
    qeig_context *c = small_context(10, 24);
    EACH_TYPE(type)
    {
        struct pencil p = make_pencil(type, 30);
        qeig_matrix a = pack(p.a, type), b = pack(p.b, type), out = pack(p.a, type);
        double values[N], delta = default_delta(type);
        succeeded(c, qeig_eig(c, 'U', &a, &b, values, &out));
        struct dense v = unpack(out), bv = product(unpack(b), v);
        CHECK_BELOW(norm(sum(product(transposed(v), bv), -1, identity(N))), delta);
        CHECK_BELOW(norm(sum(product(unpack(a), v), -1, product(bv, diagonal(values, N)))),
                    delta * norm(p.a) * norm(v));
        CHECK_BELOW(fabs(values[7] - p.exact[7]), 10 * delta);
        CHECK_BELOW(fabs(qeig_figure(c, "overlap_condition") / 30 - 1), 0.3);
        succeeded(c, qeig_projector_count(c, 'L', &a, &b, 40, &out));
        struct dense density = product(columns(p.v, 0, 40), transposed(columns(p.v, 0, 40)));
        CHECK_BELOW(norm(sum(unpack(out), -1, density)), 100 * delta * norm(density));
    }
    qeig_destroy(c);
}

static void bad_overlaps_are_named(void)
{
    qeig_context *c = small_context(10, 24);
    struct pencil p = make_pencil(QEIG_DOUBLE, 1e9);
    qeig_matrix a = pack(p.a, QEIG_DOUBLE), b = pack(p.b, QEIG_DOUBLE);
    double values[N];
    qeig_set(c, "delta", "1e-12");
    CHECK(qeig_eig(c, 'L', &a, &b, values, NULL) == QEIG_ERROR_ACCURACY &&
          says(c, "ill-conditioned"));
    qeig_set(c, "delta", "1e-5");
    succeeded(c, qeig_eig(c, 'L', &a, &b, values, NULL));
    CHECK(qeig_figure(c, "overlap_condition") > 1e8);
    ((double *)b.data)[30 * b.ld + 30] = -1;
    CHECK(qeig_eig(c, 'L', &a, &b, values, NULL) == QEIG_ERROR_INPUT &&
          says(c, "not positive definite") && says(c, "31"));
    qeig_destroy(c);
}

static void only_a_default_delta_widens(void)
{
    qeig_context *c = small_context(10, 24);
    for (int digits = 1; digits <= 9; digits += 4) {
        struct pencil p = make_pencil(QEIG_DOUBLE, pow(10, digits));
        qeig_matrix a = pack(p.a, QEIG_DOUBLE), b = pack(p.b, QEIG_DOUBLE),
                    out = pack(p.a, QEIG_DOUBLE);
        double values[N];
        succeeded(c, qeig_eig(c, 'L', &a, &b, values, &out));
        double delta = qeig_figure(c, "delta");
        CHECK(qeig_figure(c, "delta_widened") == (digits > 1) && (delta == 1e-12) == (digits == 1));
        CHECK(qeig_figure(c, "attempts") == 1 && delta <= fmax(1e-12, 1e-14 * pow(10, digits)));
        CHECK_BELOW(
            norm(sum(product(transposed(unpack(out)), product(p.b, unpack(out))), -1, identity(N))),
            delta);
        CHECK_BELOW(fabs(values[9] - p.exact[9]), qeig_figure(c, "value_bound"));
        succeeded(c, qeig_projector_count(c, 'L', &a, &b, 26, &out));
    }
    qeig_destroy(c);
}

/* A value near the condition number magnifies the rounding of its stored vector. */
static void large_values_in_single_precision(void)
{
    qeig_context *c = qeig_create();
    for (int k = 0; k < 40; k++) {
        describe_case("case %d", k);
        qeig_type type = k % 2 ? QEIG_FLOAT : QEIG_COMPLEX_FLOAT;
        qeig_matrix a = pack(identity(3), type), out = pack(identity(3), type),
                    b = pack(with_spectrum(type, (double[]){2e-5, 0.01, 1}, 3), type);
        double values[3];
        if (succeeded(c, qeig_eig(c, 'L', &a, &b, values, &out)))
            CHECK(qeig_figure(c, "attempts") == 1 && fabs(values[0] - 1) < 1e-6);
    }
    qeig_destroy(c);
}

/* With B = X^H X, both A B and B A are similar to X A X^H. */
static void types_two_and_three(void)
{
    qeig_context *c = small_context(10, 24);
    for (int k = 0; k < 8; k++) {
        qeig_type type = (qeig_type)(k % 4);
        struct pencil p = make_pencil(type, 20);
        struct dense a = sum(zeros(N, N), 1000, similar(p.v, p.exact)),
                     inverse = similar(p.v, NULL);
        qeig_matrix in = pack(a, type), b = pack(p.b, type), out = pack(a, type);
        double values[N], delta = default_delta(type);
        qeig_set_number(c, "overlap_type", k < 4 ? 2 : 3);
        succeeded(c, qeig_eig(c, 'L', &in, &b, values, &out));
        struct dense v = unpack(out), both = k < 4 ? product(a, p.b) : product(p.b, a);
        CHECK_BELOW(norm(sum(product(both, v), -1, product(v, diagonal(values, N)))),
                    delta * norm(a) * norm(p.b) * norm(v));
        CHECK_BELOW(
            norm(sum(product(transposed(v), product(k < 4 ? p.b : inverse, v)), -1, identity(N))),
            delta);
        int64_t found = 0;
        succeeded(c, qeig_eig_range(c, 'U', &in, &b, 500, 1e6, &found, values, NULL));
        CHECK(found == 38 && fabs(values[0] / 1000 - p.exact[26]) < 20 * delta);
    }
    qeig_destroy(c);
}

static void a_singular_overlap_needs_a_threshold(void)
{
    qeig_context *c = small_context(10, 24);
    for (int k = 0; k < 6; k++) {
        double *exact = make_spectrum(EVEN, N - 1), values[N];
        struct dense x = random_matrix(QEIG_DOUBLE, N, N - 1);
        qeig_matrix a = pack(similar(x, exact), QEIG_DOUBLE),
                    b = pack(similar(x, NULL), QEIG_DOUBLE);
        qeig_matrix out = pack(zeros(N, N), QEIG_DOUBLE);
        qeig_set(c, "overlap_threshold", "0");
        CHECK(qeig_eig(c, 'L', &a, &b, values, &out) == QEIG_ERROR_INPUT && says(c, "singular") &&
              says(c, "overlap_threshold"));
        qeig_set(c, "overlap_threshold", "1e-10");
        succeeded(c, qeig_eig(c, 'L', &a, &b, values, &out));
        CHECK(qeig_figure(c, "count") == N - 1 && qeig_figure(c, "dropped_directions") == 1);
        CHECK_BELOW(fabs(values[0] - exact[0]) + fabs(values[N - 2] - exact[N - 2]), 1e-8);
        CHECK(qeig_eig_index(c, 'L', &a, &b, 0, N - 1, values, NULL) == QEIG_ERROR_INPUT);
        succeeded(c, qeig_projector_count(c, 'L', &a, &b, 10, &out));
    }
    qeig_destroy(c);
}

/* An oscillator in a basis of overlapping Gaussians, with cond B near 1e13. */
static void low_pairs_survive_an_ill_conditioned_overlap(void)
{
    enum { ORDER = 150, LOW = 8 };
    struct dense a = zeros(ORDER, ORDER), b = zeros(ORDER, ORDER);
    for (int k = 0; k < ORDER * ORDER; k++) {
        int i = k % ORDER, j = k / ORDER;
        double apart = 0.4 * (i - j), centre = 0.2 * (i + j - ORDER);
        AT(b, i, j) = exp(-apart * apart / 2);
        AT(a, i, j) = AT(b, i, j) * (1 - apart * apart + 1e-3 * (centre * centre + 0.25)) / 2;
    }
    qeig_context *c = small_context(16, 40);
    qeig_matrix in = pack(a, QEIG_DOUBLE), overlap = pack(b, QEIG_DOUBLE);
    double values[ORDER];
    succeeded(c, qeig_eig(c, 'L', &in, &overlap, values, &in));
    struct dense v = columns(unpack(in), 0, LOW);
    CHECK_BELOW(norm(sum(product(a, v), -1, product(product(b, v), diagonal(values, LOW)))), 1e-13);
    qeig_destroy(c);
}

CU_TestInfo overlap_tests[] = {
    {"large values in single precision", large_values_in_single_precision},
    {"low pairs survive an ill-conditioned overlap", low_pairs_survive_an_ill_conditioned_overlap},
    {"generalised problems", generalised_problems},
    {"bad overlaps are named", bad_overlaps_are_named},
    {"only a default delta widens", only_a_default_delta_widens},
    {"types 2 and 3", types_two_and_three},
    {"a singular overlap needs a threshold", a_singular_overlap_needs_a_threshold},
    CU_TEST_INFO_NULL};
