/* Each method on the spectra that eigensolvers get wrong. */
#include "support.h"

static void every_kind_in_every_type(void)
{
    qeig_context *context = small_context(12, 40);
    for (int kind = 0; kind < SPECTRUM_COUNT; kind++) {
        EACH_TYPE(type)
        {
            describe_case("spectrum %d, %s", kind, type_name(type));
            double *exact = make_spectrum((enum spectrum)kind, 72);
            check_solve(context, with_spectrum(type, exact, 72), type, exact, default_delta(type));
            CHECK(qeig_figure(context, "attempts") == 1);
        }
    }
    qeig_destroy(context);
}

static void random_cases(void)
{
    const char *wish = getenv("QEIG_TEST_CASES");
    qeig_context *context = small_context(2, 4);
    for (int seed = 1, count = wish ? (int)strtol(wish, NULL, 10) : 40; seed <= count; seed++) {
        seed_random((uint64_t)seed);
        qeig_type type = (qeig_type)random_between(0, 3);
        int n = random_between(3, 64), leaf = random_between(2, 16),
            kind = random_between(0, SPECTRUM_COUNT - 1);
        int tile = random_between(n / 4 + 4, n + 8);
        double delta = default_delta(type) *
                       pow(10, is_double(type) ? random_between(-1, 10) : random_between(-1, 2));
        describe_case("seed %d: n %d, leaf %d, tile %d, spectrum %d, %s, delta %g", seed, n, leaf,
                      tile, kind, type_name(type), delta);
        const char *names[] = {"seed", "leaf", "tile", "delta", "mixed", "verify", "width"};
        double settings[] = {
            seed, leaf, tile, delta, seed % 2, seed % 5 == 0, 8 * random_between(1, 4)};
        for (int k = 0; k < 7; k++)
            qeig_set_number(context, names[k], settings[k]);
        double *exact = make_spectrum((enum spectrum)kind, n);
        check_solve(context, with_spectrum(type, exact, n), type, exact, delta);
        forget_scratch();
    }
    qeig_destroy(context);
}

static void glued_wilkinson(void)
{
    enum { BLOCK = 21, N = 5 * BLOCK };
    qeig_context *context = small_context(16, 48);
    for (int k = 0; k < 2; k++) {
        struct dense a = zeros(N, N);
        for (int i = 0; i < N; i++) {
            AT(a, i, i) = abs(i % BLOCK - BLOCK / 2);
            if (i > 0)
                AT(a, i, i - 1) = AT(a, i - 1, i) = i % BLOCK ? 1 : pow(1e-5, k + 1);
        }
        check_solve(context, a, QEIG_DOUBLE, NULL, 1e-12);
    }
    qeig_destroy(context);
}

static void zero_identity_and_ones(void)
{
    enum { N = 50 };
    qeig_context *context = small_context(8, 20);
    double exact[3][N] = {[2][N - 1] = N};
    struct dense matrices[] = {zeros(N, N), identity(N), zeros(N, N)};
    for (int k = 0; k < N * N; k++) {
        exact[1][k % N] = 1;
        matrices[2].at[k] = 1;
    }
    EACH_TYPE(type)
    {
        for (int k = 0; k < 3; k++)
            check_solve(context, matrices[k], type, exact[k], default_delta(type));
    }
    qeig_destroy(context);
}

/* A cycle on every third vertex, so two thirds of the rows are zero. */
static void graph_with_zero_rows(void)
{
    enum { CYCLE = 30, N = 3 * CYCLE };
    struct dense a = zeros(N, N);
    for (int i = 0; i < N; i += 3)
        AT(a, i, (i + 3) % N) = AT(a, (i + 3) % N, i) = 1;
    qeig_context *context = small_context(8, 32);
    check_solve(context, a, QEIG_DOUBLE, NULL, 1e-12);
    CHECK_BELOW(qeig_figure(context, "work"), 4);
    qeig_matrix in = pack(a, QEIG_DOUBLE);
    double top[2];
    succeeded(context, qeig_eig_index(context, 'L', &in, NULL, N - 2, N - 1, top, NULL));
    CHECK_BELOW(fabs(top[0] - 2 * cos(2 * PI / CYCLE)) + fabs(top[1] - 2), 4e-12);
    qeig_destroy(context);
}

static void extreme_scales(void)
{
    enum { N = 30 };
    qeig_context *context = small_context(8, 16);
    EACH_TYPE(type)
    {
        for (int sign = -1; sign <= 1; sign += 2) {
            double *exact = make_spectrum(EVEN, N),
                   scale = ldexp(1, sign * (is_double(type) ? 1000 : 120));
            struct dense a = with_spectrum(type, exact, N);
            qeig_matrix in = pack(sum(zeros(N, N), scale, a), type), out = pack(zeros(N, N), type);
            double values[N];
            succeeded(context, qeig_eig(context, 'U', &in, NULL, values, &out));
            for (int k = 0; k < N; k++)
                values[k] /= scale;
            check_pairs(a, values, unpack(out), default_delta(type));
        }
    }
    qeig_destroy(context);
}

static void sizes_around_tiles(void)
{
    static const int sizes[] = {0, 1, 2, 3, 4, 7, 8, 9, 15, 16, 17, 24, 25};
    for (int tile = 8; tile <= 1000; tile *= 125) {
        qeig_context *context = small_context(2, tile);
        for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
            qeig_type type = (qeig_type)(k % 4);
            describe_case("n %d, tile %d", sizes[k], tile);
            double *exact = make_spectrum(EVEN, sizes[k]);
            check_solve(context, with_spectrum(type, exact, sizes[k]), type, exact,
                        default_delta(type));
        }
        qeig_destroy(context);
    }
}

static void low_rank_is_cheap(void)
{
    enum { N = 400 };
    struct dense u = random_matrix(QEIG_DOUBLE, N, 6);
    qeig_context *context = small_context(64, 200);
    check_solve(context, sum(identity(N), 1, product(u, transposed(u))), QEIG_DOUBLE, NULL, 1e-12);
    CHECK(testing_split() || qeig_figure(context, "work") < 1.5);
    qeig_destroy(context);
}

/* Tiles this large take the three-product path and the blocked solves. */
static void large_complex_tiles(void)
{
    qeig_context *context = small_context(128, 512);
    qeig_set(context, "parts", "1");
    struct dense g = random_matrix(QEIG_COMPLEX_DOUBLE, 250, 250);
    check_solve(context, sum(g, 1, transposed(g)), QEIG_COMPLEX_DOUBLE, NULL, 1e-12);
    CHECK(qeig_figure(context, "attempts") == 1);
    qeig_destroy(context);
}

CU_TestInfo spectra_tests[] = {{"every kind in every type", every_kind_in_every_type},
                               {"random cases", random_cases},
                               {"glued Wilkinson matrices", glued_wilkinson},
                               {"zero, identity and all ones", zero_identity_and_ones},
                               {"a graph with zero rows", graph_with_zero_rows},
                               {"extreme scales", extreme_scales},
                               {"sizes around tile boundaries", sizes_around_tiles},
                               {"low rank is cheap", low_rank_is_cheap},
                               {"large complex tiles", large_complex_tiles},
                               CU_TEST_INFO_NULL};
