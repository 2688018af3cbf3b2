/* Matrices up to the leaf, tridiagonal ones, and a matrix in each lane. */
#include "codelets/cpu/small/small.h"
#include "codelets/cpu/units.h"
#include "support.h"

static qeig_context *context_for_unit(int unit)
{
    qeig_context *context = qeig_create();
    qeig_set(context, "simd", simd_name((enum simd)unit));
    return context;
}

static void hard_spectra_on_every_unit(void)
{
    static const int orders[] = {2, 3, 4, 7, 13, 25, 58};
    for (int unit = SIMD_PORTABLE; unit <= (int)simd_widest(); unit++) {
        qeig_context *c = context_for_unit(unit);
        for (int k = 0; k < 4 * SPECTRUM_COUNT * 3; k++) {
            qeig_type type = (qeig_type)(k % 4);
            int n = orders[random_between(0, 6)], kind = k / 4 % SPECTRUM_COUNT;
            describe_case("%s, %s, spectrum %d, n = %d", simd_name((enum simd)unit),
                          type_name(type), kind, n);
            const double *exact = make_spectrum((enum spectrum)kind, n);
            check_solve(c, with_spectrum(type, exact, n), type, exact, default_delta(type));
            CHECK_BELOW(qeig_figure(c, "residual"), (10 + n) * epsilon(type));
            CHECK(took_no_tiles(c) || qeig_figure(c, "graded") == 1);
        }
        qeig_destroy(c);
    }
}

static void a_part_makes_no_other_vector(void)
{
    enum { N = 61, FIRST = 17, COUNT = 14 };
    qeig_context *c = qeig_create();
    EACH_TYPE(type)
    {
        describe_case("%s", type_name(type));
        const double *exact = make_spectrum(EVEN, N);
        qeig_matrix a = pack(with_spectrum(type, exact, N), type), v = pack(zeros(N, COUNT), type);
        double values[N], low = (exact[FIRST - 1] + exact[FIRST]) / 2,
                          high = (exact[FIRST + COUNT - 1] + exact[FIRST + COUNT]) / 2;
        int64_t found = 0;
        CHECK(!qeig_eig(c, 'U', &a, NULL, values, NULL) && qeig_figure(c, "trials") == 0);
        CHECK_BELOW(fabs(values[FIRST] - exact[FIRST]),
                    qeig_figure(c, "value_bound") + 8 * epsilon(type));
        for (int k = 0; k < 2; k++) {
            CHECK(!(k ? qeig_eig_range(c, 'U', &a, NULL, low, high, &found, values, &v)
                      : qeig_eig_index(c, 'L', &a, NULL, FIRST, FIRST + COUNT - 1, values, &v)));
            CHECK(took_no_tiles(c) && qeig_figure(c, "trials") == COUNT &&
                  qeig_figure(c, "count") == COUNT);
            CHECK_BELOW(fabs(values[0] - exact[FIRST]), 50 * epsilon(type));
            check_pairs(unpack(a), values, unpack(v), 200 * epsilon(type));
        }
        CHECK(qeig_eig_range(c, 'L', &a, NULL, low, INFINITY, &found, values, &v) ==
                  QEIG_ERROR_ARGUMENT &&
              found == N - FIRST);
    }
    qeig_destroy(c);
}

/* Weakly linked copies of one chain give factors with huge elements. */
static void no_wrong_trial_is_accepted(void)
{
    enum { N = 48 };
    double d[N], e[N], values[N];
    qeig_matrix v = pack(zeros(N, N), QEIG_DOUBLE);
    qeig_context *c = qeig_create();
    for (int k = 0; k < 3000; k++) {
        int size = 2 * random_between(1, 7) + 1, n = random_between(size + 1, N);
        double link = pow(10, -15 * uniform());
        for (int i = 0; i < n; i++) {
            d[i] = k % 2 * abs(i % size - size / 2);
            e[i] = (i + 1) % size ? 1 : link;
        }
        v.rows = v.cols = n;
        describe_case("case %d", k);
        qeig_set(c, "digits", "0");
        CHECK(!qeig_eig_tridiagonal(c, QEIG_DOUBLE, n, d, e, 'A', 0, 0, NULL, values, &v) &&
              took_no_tiles(c));
    }
    qeig_destroy(c);
}

static void a_second_attempt_has_its_own_leaf(void)
{
    enum { N = 40 };
    const double *exact = make_spectrum(NESTED_CLUSTERS, N);
    struct dense a = with_spectrum(QEIG_DOUBLE, exact, N);
    qeig_matrix in = pack(a, QEIG_DOUBLE);
    struct small s;
    struct small_request request = {.kernels = simd_kernels(simd_widest())->small,
                                    .n = N,
                                    .type = QEIG_DOUBLE,
                                    .a = {in.data, {0, 1, in.ld, N, N, QEIG_DOUBLE, 0}},
                                    .with_vectors = true,
                                    .cautious = true,
                                    .delta = 1e-12};
    CHECK(!small_begin(&s, &request) && !small_solve(&s) && s.rest_is_done &&
          small_certify(&s).met);
}

static void workers_change_no_bit(void)
{
    enum { N = 290 };
    struct dense g = random_matrix(QEIG_DOUBLE, N, N);
    qeig_matrix a = pack(g, QEIG_DOUBLE), alone = pack(g, QEIG_DOUBLE),
                shared = pack(g, QEIG_DOUBLE);
    double values[N];
    qeig_context *c = qeig_create();
    CHECK(!qeig_eig(c, 'L', &a, NULL, values, &alone) && qeig_figure(c, "keeps_workers") == 0);
    for (int calls = 0; calls < 50 && qeig_figure(c, "keeps_workers") == 0; calls++)
        CHECK(!qeig_eig(c, 'L', &a, NULL, values, &shared));
    CHECK(qeig_figure(c, "keeps_workers") == 1 && took_no_tiles(c));
    CHECK_BELOW(norm(sum(unpack(alone), -1, unpack(shared))), 0);
    qeig_destroy(c);
}

/* A graph keeps the job on tiles, and a leaf this large is then solved in shared steps. */
static void a_large_leaf_takes_several_tasks(void)
{
    enum { N = WORKERS_FROM + 7 };
    for (int k = 0; k < 2; k++) {
        qeig_type type = k ? QEIG_DOUBLE : QEIG_COMPLEX_DOUBLE;
        struct dense g = random_matrix(type, N, k ? 5 : N),
                     h = k ? product(g, transposed(g)) : sum(g, 1, transposed(g));
        qeig_matrix a = pack(h, type), b = pack(identity(N), type), v = pack(h, type);
        double values[N];
        qeig_context *c = qeig_create();
        qeig_set(c, "graph", "on");
        if (succeeded(c, qeig_eig(c, 'L', &a, &b, values, &v)))
            check_pairs(h, values, unpack(v), 1e-12);
        CHECK(qeig_figure(c, "attempts") == 1 && strstr(qeig_graph(c), "small_delivery"));
        CHECK((strstr(qeig_graph(c), "small_rest") != NULL) == k);
        qeig_destroy(c);
    }
}

/* A weight is 1 over the sum of the squares of the orthonormal polynomials at its node. */
static double hermite_weight(double x, int n)
{
    long double before = 0, here = 1, squares = 0;
    for (int k = 0; k < n; k++) {
        long double next = (x * here - sqrtl(k) * before) / sqrtl(k + 1);
        squares += here * here;
        before = here;
        here = next;
    }
    return (double)(1 / squares);
}

static void tiny_components_keep_their_digits(void)
{
    enum { N = 150 };
    double d[N] = {0}, e[N], nodes[N], worst = 0;
    struct dense full = zeros(N, N);
    for (int k = 0; k + 1 < N; k++)
        AT(full, k + 1, k) = AT(full, k, k + 1) = e[k] = sqrt(k + 1);
    qeig_matrix a = pack(full, QEIG_DOUBLE), v = pack(full, QEIG_DOUBLE);
    qeig_context *c = qeig_create();
    for (int form = 0; form < 3; form++) {
        CHECK(!(form ? qeig_eig(c, "LU"[form - 1], &a, NULL, nodes, &v)
                     : qeig_eig_tridiagonal(c, QEIG_DOUBLE, N, d, e, 'A', 0, 0, NULL, nodes, &v)));
        for (int64_t j = 0; j < N; j++)
            worst =
                fmax(worst,
                     fabs(pow(((double *)v.data)[j * v.ld], 2) / hermite_weight(nodes[j], N) - 1));
    }
    CHECK_BELOW(hermite_weight(nodes[0], N), 1e-100);
    CHECK_BELOW(worst, 1e-12);
    qeig_destroy(c);
}

/* Wilkinson's matrices, glued together, have clusters at every distance. */
static void tridiagonal_parts_and_clusters(void)
{
    enum { N = 63 };
    for (int k = 0; k < 16; k++) {
        describe_case("case %d", k);
        qeig_type type = k % 2 ? QEIG_DOUBLE : QEIG_FLOAT;
        struct dense d = random_matrix(QEIG_FLOAT, N, 1), e = random_matrix(QEIG_FLOAT, N, 1),
                     full = zeros(N, N);
        for (int i = 0; i < N; i++) {
            AT(full, i, i) = d.at[i] = k & 2 ? abs(i % 21 - 10) : (float)creal(d.at[i]);
            if (i + 1 < N)
                AT(full, i + 1, i) = AT(full, i, i + 1) = e.at[i] =
                    k & 2 ? (i % 21 == 20 ? 0x1p-30 : 1) : (float)creal(e.at[i]);
        }
        qeig_context *c = small_context(k & 4 ? 16 : N, 24);
        int64_t found = 0, count = k & 8 ? 30 : N;
        qeig_matrix v = pack(zeros(N, (int)count), type);
        double values[N];
        if (succeeded(c, qeig_eig_tridiagonal(c, type, N, pack(d, type).data, pack(e, type).data,
                                              k & 8 ? 'I' : 'A', 33, 62, &found, values, &v)))
            check_pairs(full, values, unpack(v), default_delta(type));
        CHECK(found == count && took_no_tiles(c) == ((k & 6) != 6));
        CHECK(!qeig_eig_tridiagonal(c, type, N, pack(d, type).data, pack(e, type).data, 'V',
                                    values[0] - 99, 99, &found, values, NULL) &&
              found == N);
        d.at[7] = NAN;
        CHECK(qeig_eig_tridiagonal(c, type, N, pack(d, type).data, pack(e, type).data, 'A', 0, 0,
                                   NULL, values, NULL) == QEIG_ERROR_INPUT &&
              says(c, "row 8"));
        qeig_destroy(c);
    }
}

/* The members stand side by side in one wide matrix. Number 1 has a zero column, 2 is zero, and 5
 * is bad. */
static void check_svd_batch(qeig_context *c, qeig_type type, int rows, int cols, bool full)
{
    enum { COUNT = 27, BAD = 5 };
    int shorter = (int)least(rows, cols), u_cols = full ? rows : shorter,
        v_cols = full ? cols : shorter;
    struct dense all = random_matrix(type, rows, COUNT * cols);
    memset(&AT(all, 0, 2 * cols - 1), 0, sizeof(wide) * (size_t)(rows * (cols + 1)));
    AT(all, 0, BAD * cols) = INFINITY;
    qeig_matrix a = pack(all, type), u = pack(zeros(rows, COUNT * u_cols), type),
                v = pack(zeros(cols, COUNT * v_cols), type);
    qeig_matrix first[] = {{type, rows, cols, a.data, a.ld},
                           {type, rows, u_cols, u.data, u.ld},
                           {type, cols, v_cols, v.data, v.ld}};
    double *values = scratch((size_t)COUNT * (size_t)shorter, sizeof *values);
    qeig_status statuses[COUNT];
    CHECK(qeig_svd_batch(c, first, a.ld * cols, COUNT, values, first + 1, u.ld * u_cols, first + 2,
                         v.ld * v_cols, statuses) == QEIG_ERROR_INPUT);
    CHECK(says(c, "matrix 5 of the batch"));
    for (int k = 0; k < COUNT; k++)
        if (CHECK((statuses[k] == QEIG_OK) == (k != BAD)) && k != BAD)
            check_svd_factors(columns(unpack(a), k * cols, cols), values + (ptrdiff_t)k * shorter,
                              columns(unpack(u), k * u_cols, u_cols),
                              columns(unpack(v), k * v_cols, v_cols), 100 * epsilon(type));
}

static void stacks_of_svds(void)
{
    static const int shapes[][2] = {{3, 3}, {1, 4}, {7, 2}, {5, 9}, {18, 17}};
    for (int unit = SIMD_PORTABLE; unit <= (int)simd_widest(); unit++) {
        qeig_context *c = context_for_unit(unit);
        for (int k = 0; k < 40; k++) {
            describe_case("%s, case %d", simd_name((enum simd)unit), k);
            check_svd_batch(c, (qeig_type)(k % 4), shapes[k % 5][0], shapes[k % 5][1], k >= 20);
        }
        qeig_destroy(c);
    }
}

static void giving_way_writes_nothing(void)
{
    enum { N = 40 };
    double values[N] = {7};
    qeig_matrix a = pack(random_matrix(QEIG_DOUBLE, N, N), QEIG_DOUBLE),
                b = pack(identity(N), QEIG_DOUBLE);
    qeig_context *c = qeig_create();
    qeig_set(c, "give_way", "on");
    qeig_set(c, "overlap_type", "2");
    CHECK(qeig_eig(c, 'L', &a, &b, values, NULL) == QEIG_ERROR_ACCURACY && says(c, "too small"));
    CHECK(qeig_svd(c, &a, values, NULL, NULL) == QEIG_ERROR_ACCURACY && values[0] == 7);
    CHECK(qeig_eig(c, 'L', &a, NULL, values, NULL) == QEIG_OK);
    qeig_set(c, "leaf", "16");
    CHECK(qeig_eig(c, 'L', &a, &b, values, NULL) == QEIG_OK);
    qeig_destroy(c);
}

CU_TestInfo small_tests[] = {
    {"hard spectra on every unit", hard_spectra_on_every_unit},
    {"a part makes no other vector", a_part_makes_no_other_vector},
    {"no wrong trial is accepted", no_wrong_trial_is_accepted},
    {"a second attempt has its own leaf", a_second_attempt_has_its_own_leaf},
    {"workers change no bit", workers_change_no_bit},
    {"a large leaf takes several tasks", a_large_leaf_takes_several_tasks},
    {"tiny components keep their digits", tiny_components_keep_their_digits},
    {"tridiagonal parts and clusters", tridiagonal_parts_and_clusters},
    {"stacks of SVDs", stacks_of_svds},
    {"giving way writes nothing", giving_way_writes_nothing},
    CU_TEST_INFO_NULL};
