/* Slices, projectors, the SVD and warm starts. */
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
    CHECK(!strstr(qeig_report(c), "\"bases\"") == !testing_split());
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
    if (testing_split())
        CHECK(merge && strtod(merge + strlen("\"merge\": {\"work\": "), NULL) < 0.4);
    else
        CHECK(!merge && qeig_figure(c, "trials") == 0);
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
            if (is_double(type) || k > 0) /* in single precision it may be the answer */
                CHECK(qeig_figure(c, "used_guess") == 0);
        }
    }
    qeig_destroy(c);
}

static void a_guess_that_is_the_answer(void)
{
    qeig_context *c = small_context(16, 40);
    struct dense q = random_unitary(QEIG_COMPLEX_DOUBLE, N), a = similar(q, make_spectrum(EVEN, N));
    qeig_matrix in = pack(a, QEIG_COMPLEX_DOUBLE), guess = pack(q, QEIG_COMPLEX_DOUBLE);
    double values[N];
    succeeded(c, qeig_eig_from(c, 'L', &in, NULL, &guess, values, &guess));
    check_pairs(a, values, unpack(guess), 1e-12);
    CHECK(qeig_figure(c, "used_guess") == 1 && qeig_figure(c, "refinements") == 0);
    qeig_destroy(c);
}

/* The 8 x 8 lattice has 28 negative values, and 8 at zero. */
static void values_on_an_edge_go_below_it(void)
{
    double steps[N], values[N];
    struct dense lattice = zeros(N, N);
    for (int i = 0; i < N; i++) {
        steps[i] = i;
        for (int j = 0; j < N; j++)
            AT(lattice, i, j) = abs(i / 8 - j / 8) + abs(i % 8 - j % 8) == 1;
    }
    for (int k = 0; k < 12; k++) {
        describe_case("case %d", k);
        qeig_context *c = small_context(k < 8 ? 8 : N, 40);
        qeig_type type = (qeig_type)(k % 4);
        qeig_matrix a = pack(lattice, type), d = pack(diagonal(steps, N), type),
                    out = pack(lattice, type);
        int64_t found = 0;
        qeig_set_number(c, "seed", k);
        CHECK(!qeig_projector_below(c, 'L', &a, NULL, 0, &out) && qeig_figure(c, "count") == 36);
        CHECK(!qeig_projector_below(c, 'L', &d, NULL, 3, &out) && qeig_figure(c, "count") == 4);
        CHECK(!qeig_eig_range(c, 'L', &a, NULL, -9, 0, &found, values, &out) && found == 36);
        CHECK(!qeig_eig_range(c, 'L', &a, NULL, 0, 9, &found, values, NULL) && found == 28);
        double near = 3 - 8 * epsilon(type);
        CHECK(!qeig_eig_range(c, 'L', &d, NULL, near, 9.5, &found, values, NULL) && found == 6);
        qeig_set(c, "sharp_edges", "on");
        CHECK(!qeig_eig_range(c, 'L', &d, NULL, near, 9.5, &found, values, NULL) && found == 7);
        qeig_destroy(c);
    }
}

static void a_resolved_gap_is_not_refused(void)
{
    qeig_context *c = small_context(10, 40);
    double *exact = make_spectrum(EVEN, N);
    exact[21] = exact[20] + (testing_split() ? 1e-11 : 1e-13);
    qeig_matrix a = pack(with_spectrum(QEIG_DOUBLE, exact, N), QEIG_DOUBLE),
                out = pack(zeros(N, N), QEIG_DOUBLE);
    succeeded(c, qeig_projector_count(c, 'L', &a, NULL, 21, &out));
    qeig_set(c, "delta", testing_split() ? "1e-12" : "1e-3");
    succeeded(c, qeig_projector_count(c, 'L', &a, NULL, 21, &out));
    qeig_destroy(c);
}

static void check_svd_of_zero(qeig_context *c, int rows, int cols)
{
    qeig_matrix a = pack(zeros(rows, cols), QEIG_DOUBLE), u = pack(zeros(rows, rows), QEIG_DOUBLE),
                v = pack(zeros(cols, cols), QEIG_DOUBLE);
    double values[N] = {1};
    succeeded(c, qeig_svd_full(c, &a, values, &u, &v));
    CHECK(values[0] == 0 && norm(sum(unpack(u), -1, identity(rows))) == 0 &&
          norm(sum(unpack(v), -1, identity(cols))) == 0);
}

static void the_full_svd(void)
{
    qeig_context *c = small_context(12, 40);
    check_svd_of_zero(c, 50, 20);
    check_svd_of_zero(c, 17, 45);
    const int shapes[][2] = {{50, 20}, {17, 45}, {30, 30}, {5, 0}};
    EACH_TYPE(type)
    {
        int rows = shapes[type][0], cols = shapes[type][1], k = (int)least(rows, cols);
        qeig_matrix a = pack(random_matrix(type, rows, cols), type);
        qeig_matrix u = pack(zeros(rows, rows), type), v = pack(zeros(cols, cols), type);
        double values[N], delta = default_delta(type);
        succeeded(c, qeig_svd_full(c, &a, values, &u, &v));
        CHECK_BELOW(norm(sum(product(transposed(unpack(u)), unpack(u)), -1, identity(rows))),
                    delta);
        CHECK_BELOW(norm(sum(product(transposed(unpack(v)), unpack(v)), -1, identity(cols))),
                    delta);
        struct dense left = product(columns(unpack(u), 0, k), diagonal(values, k));
        CHECK_BELOW(norm(sum(product(left, transposed(columns(unpack(v), 0, k))), -1, unpack(a))),
                    delta * norm(unpack(a)));
    }
    qeig_destroy(c);
}

/* Two equal blocks, on the even and on the odd rows. */
static void singular_vectors_stay_in_their_block(void)
{
    struct dense block = random_matrix(QEIG_DOUBLE, N / 2, N / 2), a = zeros(N / 2 * 2, N / 2 * 2);
    for (int j = 0; j < a.cols; j++)
        for (int i = j % 2; i < a.rows; i += 2)
            AT(a, i, j) = AT(block, i / 2, j / 2);
    for (int leaf = 16; leaf < 400; leaf *= 16) {
        qeig_context *c = small_context(leaf, 40);
        qeig_matrix in = pack(a, QEIG_DOUBLE), u = pack(a, QEIG_DOUBLE);
        double values[N];
        succeeded(c, qeig_svd(c, &in, values, &u, NULL));
        struct dense left = unpack(u);
        for (int j = 0; j < a.cols; j++)
            CHECK_BELOW(fmin(cabs(AT(left, 0, j)), cabs(AT(left, 1, j))), 1e-15);
        qeig_destroy(c);
    }
}

/* The figure is a bound from the full products, whatever the seed of a check. */
static void verifying_gives_bounds(void)
{
    qeig_context *c = small_context(16, 40);
    double *exact = make_spectrum(EVEN, N), values[N];
    struct dense a = with_spectrum(QEIG_FLOAT, exact, N);
    qeig_matrix in = pack(a, QEIG_FLOAT), out = pack(a, QEIG_FLOAT);
    qeig_set(c, "verify", "on");
    qeig_set(c, "delta", "4e-5");
    succeeded(c, qeig_eig(c, 'L', &in, NULL, values, &out));
    double defect = norm(sum(product(transposed(unpack(out)), unpack(out)), -1, identity(N)));
    CHECK(defect <= qeig_figure(c, "orthogonality") &&
          qeig_figure(c, "orthogonality") < 1.2 * defect);
    for (int k = 0; k < N; k++)
        CHECK_BELOW(fabs(values[k] - exact[k]), qeig_figure(c, "value_bound"));
    qeig_destroy(c);
}

/* At a fine delta the option has nothing to decide, in a child of `split` or anywhere else. */
static void the_option_mixed_changes_no_bit(void)
{
    struct dense a = with_spectrum(QEIG_DOUBLE, make_spectrum(EVEN, N), N), found[2];
    qeig_context *c = small_context(8, 40);
    for (int mixed = 0; mixed < 2; mixed++) {
        qeig_matrix in = pack(a, QEIG_DOUBLE);
        double values[N];
        qeig_set_number(c, "mixed", mixed);
        succeeded(c, qeig_eig(c, 'L', &in, NULL, values, &in));
        found[mixed] = unpack(in);
    }
    CHECK(norm(sum(found[0], -1, found[1])) == 0);
    qeig_destroy(c);
}

CU_TestInfo job_tests[] = {
    {"the option mixed changes no bit", the_option_mixed_changes_no_bit},
    {"singular vectors stay in their block", singular_vectors_stay_in_their_block},
    {"verifying gives bounds", verifying_gives_bounds},
    {"slices by index", slices_by_index},
    {"edges take thin products", edges_take_thin_products},
    {"slices by value", slices_by_value},
    {"values alone cost less", values_alone_cost_less},
    {"values on an edge go below it", values_on_an_edge_go_below_it},
    {"a resolved gap is not refused", a_resolved_gap_is_not_refused},
    {"the full SVD", the_full_svd},
    {"a guess that is the answer", a_guess_that_is_the_answer},
    {"projectors", projectors},
    {"a count inside a cluster is refused", a_count_inside_a_cluster_is_refused},
    {"singular values", singular_values},
    {"warm starts", warm_starts},
    CU_TEST_INFO_NULL};
