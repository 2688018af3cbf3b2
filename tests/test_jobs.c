/* Slices, pencils, projectors, the SVD and warm starts. */
#include "support.h"

enum { N = 64 };

static void check_slice(qeig_context *c, qeig_matrix in, const double *exact, int first, int last)
{
    int count = last - first + 1, n = (int)in.rows;
    qeig_matrix out = pack(zeros(n, count), in.type);
    double *values = scratch((size_t)n, sizeof *values), delta = default_delta(in.type);
    double size = fmax(fabs(exact[0]), fabs(exact[n - 1]));
    if (!succeeded(c, qeig_eig_index(c, 'L', &in, NULL, first, last, values, &out)))
        return;
    check_pairs(unpack(in), values, unpack(out), delta);
    CHECK(qeig_figure(c, "count") == count);
    for (int k = 0; k < count; k++)
        CHECK_BELOW(fabs(values[k] - exact[first + k]), delta * size);
}

static void slices_by_index(void)
{
    qeig_context *c = small_context(10, 40);
    for (int kind = 0; kind < SPECTRUM_COUNT; kind++) {
        qeig_type type = (qeig_type)((kind + kind / 4 + 1) % 4);
        double *exact = make_spectrum((enum spectrum)kind, N);
        qeig_matrix in = pack(with_spectrum(type, exact, N), type);
        const int slices[][2] = {{0, 2}, {N - 1, N - 1}, {20, 37}, {1, N - 1}};
        for (int k = 0; k < 4; k++) {
            describe_case("spectrum %d, slice %d:%d", kind, slices[k][0], slices[k][1]);
            check_slice(c, in, exact, slices[k][0], slices[k][1]);
        }
    }
    qeig_destroy(c);
}

static void edges_take_thin_products(void)
{
    enum { LARGE = 300 };
    qeig_context *c = small_context(64, 200);
    double *exact = make_spectrum(EVEN, LARGE);
    for (int k = 0; k < LARGE; k++)
        exact[k] = tan(exact[k]);
    qeig_matrix in = pack(with_spectrum(QEIG_DOUBLE, exact, LARGE), QEIG_DOUBLE);
    check_slice(c, in, exact, 0, 3);
    CHECK(strstr(qeig_report(c), "\"peel\"") && !strstr(qeig_report(c), "\"bases\""));
    double values[LARGE];
    int64_t found = 0;
    succeeded(c, qeig_eig_range(c, 'L', &in, NULL, exact[LARGE - 4] + 1e-6, INFINITY, &found,
                                values, NULL));
    CHECK(found == 3 && fabs(values[0] - exact[LARGE - 3]) < 1e-12);
    qeig_destroy(c);
}

static void slices_by_value(void)
{
    qeig_context *c = small_context(10, 40);
    EACH_TYPE(type)
    {
        double *exact = make_spectrum(GAPPED, N), values[N];
        qeig_matrix in = pack(with_spectrum(type, exact, N), type), out = pack(zeros(N, 20), type);
        int64_t found = 0;
        succeeded(c, qeig_eig_range(c, 'U', &in, NULL, exact[14] + 1e-3, exact[34] + 1e-3, &found,
                                    values, &out));
        CHECK(found == 20);
        CHECK_BELOW(fabs(values[0] - exact[15]), 2 * default_delta(type));
        check_pairs(unpack(in), values, unpack(out), default_delta(type));
        CHECK(qeig_eig_range(c, 'L', &in, NULL, 0.5, 1.3, &found, values, &out) == QEIG_OK &&
              found == 0);
        CHECK(qeig_eig_range(c, 'L', &in, NULL, -9, 9, &found, values, &out) ==
                  QEIG_ERROR_ARGUMENT &&
              found == N);
    }
    qeig_destroy(c);
}

static void values_alone_cost_less(void)
{
    qeig_context *c = small_context(10, 40);
    qeig_set(c, "mixed", "off");
    double *exact = make_spectrum(EVEN, N), values[N];
    qeig_matrix in = pack(with_spectrum(QEIG_DOUBLE, exact, N), QEIG_DOUBLE);
    succeeded(c, qeig_eig(c, 'L', &in, NULL, values, NULL));
    for (int k = 0; k < N; k++)
        CHECK_BELOW(fabs(values[k] - exact[k]), 1e-12);
    const char *merge = strstr(qeig_report(c), "\"merge\": {\"work\": ");
    CHECK(merge && strtod(merge + strlen("\"merge\": {\"work\": "), NULL) < 0.4);
    qeig_destroy(c);
}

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

static void projectors(void)
{
    qeig_context *c = small_context(10, 40);
    for (int k = 0; k < 16; k++) {
        qeig_type type = (qeig_type)(k % 4);
        int count = k < 4 ? 26 : random_between(0, N);
        describe_case("case %d, count %d", k, count);
        double *exact = make_spectrum(k < 8 ? GAPPED : EVEN, N);
        struct dense q = random_unitary(type, N), lower = columns(q, 0, count);
        qeig_matrix a = pack(similar(q, exact), type), out = pack(q, type);
        for (int by_level = 0; by_level < 2; by_level++) {
            double level = count ? exact[count - 1] + 0.005 : -5;
            succeeded(c, by_level ? qeig_projector_below(c, 'L', &a, NULL, level, &out)
                                  : qeig_projector_count(c, 'U', &a, NULL, count, &out));
            CHECK(qeig_figure(c, "count") == count);
            CHECK_BELOW(norm(sum(unpack(out), -1, product(lower, transposed(lower)))),
                        100 * default_delta(type));
        }
    }
    qeig_destroy(c);
}

static void a_count_inside_a_cluster_is_refused(void)
{
    for (int leaf = 10; leaf <= 100; leaf *= 10) {
        qeig_context *c = small_context(leaf, 40);
        for (int repeats = 2; repeats <= 32; repeats *= 4) {
            double *exact = make_spectrum(EVEN, N);
            for (int k = 1; k < repeats; k++)
                exact[20 + k] = exact[20];
            qeig_matrix a = pack(with_spectrum(QEIG_DOUBLE, exact, N), QEIG_DOUBLE),
                        out = pack(zeros(N, N), QEIG_DOUBLE);
            CHECK(qeig_projector_count(c, 'L', &a, NULL, 21, &out) == QEIG_ERROR_INPUT &&
                  says(c, "repeated"));
            succeeded(c, qeig_projector_count(c, 'L', &a, NULL, 20 + repeats, &out));
        }
        qeig_destroy(c);
    }
}

static void check_svd(qeig_context *c, qeig_type type, int rows, int cols, const double *exact)
{
    int k = rows < cols ? rows : cols;
    struct dense left = product(columns(random_unitary(type, rows), 0, k), diagonal(exact, k));
    qeig_matrix a =
        pack(product(left, transposed(columns(random_unitary(type, cols), 0, k))), type);
    qeig_matrix u = pack(zeros(rows, k), type), v = pack(zeros(cols, k), type);
    double values[N], delta = default_delta(type);
    if (!succeeded(c, qeig_svd(c, &a, values, &u, &v)))
        return;
    CHECK_BELOW(norm(sum(product(product(unpack(u), diagonal(values, k)), transposed(unpack(v))),
                         -1, unpack(a))),
                delta * exact[0]);
    CHECK_BELOW(norm(sum(product(transposed(unpack(u)), unpack(u)), -1, identity(k))), delta);
    CHECK_BELOW(norm(sum(product(transposed(unpack(v)), unpack(v)), -1, identity(k))), delta);
    for (int j = 0; j < k; j++)
        CHECK(fabs(values[j] - exact[j]) <= delta * exact[0] &&
              (j == 0 || values[j] <= values[j - 1]));
}

static void singular_values(void)
{
    qeig_context *c = small_context(12, 40);
    double exact[4][N] = {{0}};
    for (int k = 0; k < N; k++) {
        exact[0][k] = N - k;
        exact[1][k] = pow(0.3, k);
        exact[2][k] = k < 9 ? 3 : 0;
    }
    const int shapes[][2] = {{N, 40}, {30, N}, {45, 45}, {N, 1}};
    for (int k = 0; k < 16; k++) {
        describe_case("values %d, shape %d", k % 4, k / 4);
        check_svd(c, (qeig_type)((k + k / 4) % 4), shapes[k / 4][0], shapes[k / 4][1],
                  exact[k % 4]);
    }
    qeig_destroy(c);
}

static void warm_starts(void)
{
    qeig_context *c = small_context(16, 40);
    EACH_TYPE(type)
    {
        struct dense q = random_unitary(type, N), g = random_matrix(type, N, N);
        struct dense a = sum(similar(q, make_spectrum(type % 2 ? EVEN : GAPPED, N)), 1e-6,
                             sum(g, 1, transposed(g)));
        struct dense guesses[] = {q, random_unitary(type, N), zeros(N, N)};
        for (int k = 0; k < 3; k++) {
            qeig_matrix in = pack(a, type), guess = pack(guesses[k], type);
            double values[N];
            succeeded(c, qeig_eig_from(c, 'L', &in, NULL, &guess, values, &guess));
            check_pairs(unpack(in), values, unpack(guess), default_delta(type));
            CHECK((strstr(qeig_report(c), "\"squarings\"") == NULL) == (k == 0));
        }
    }
    qeig_destroy(c);
}

CU_TestInfo job_tests[] = {
    {"slices by index", slices_by_index},
    {"edges take thin products", edges_take_thin_products},
    {"slices by value", slices_by_value},
    {"values alone cost less", values_alone_cost_less},
    {"generalised problems", generalised_problems},
    {"bad overlaps are named", bad_overlaps_are_named},
    {"projectors", projectors},
    {"a count inside a cluster is refused", a_count_inside_a_cluster_is_refused},
    {"singular values", singular_values},
    {"warm starts", warm_starts},
    CU_TEST_INFO_NULL};
