/* What is particular to the method band. */
#include "codelets/cpu/units.h"
#include "support.h"

static void every_unit_and_width(void)
{
    enum { N = 75 };
    qeig_context *c = small_context(8, 100);
    for (enum simd simd = SIMD_PORTABLE; simd <= simd_widest(); simd++) {
        for (int k = 0; k < 8; k++) {
            qeig_type type = (qeig_type)((k + k / 4) % 2 * 2 + k / 4);
            describe_case("%s, width %d, %s", simd_name(simd), 8 + k % 4 * 8, type_name(type));
            qeig_set(c, "simd", simd_name(simd));
            qeig_set_number(c, "width", 8 + k % 4 * 8);
            double *exact = make_spectrum(EVEN, N), values[N];
            struct dense a = with_spectrum(type, exact, N);
            qeig_matrix in = pack(a, type);
            check_solve(c, a, type, exact, default_delta(type));
            CHECK(qeig_figure(c, "accepted_trials") == N && qeig_figure(c, "refinements") == 0);
            succeeded(c, qeig_eig(c, 'U', &in, NULL, values, NULL));
            CHECK(qeig_figure(c, "attempts") == 1 &&
                  fabs(values[40] - exact[40]) < 40 * epsilon(type));
        }
    }
    qeig_destroy(c);
}

static void hard_spectra_pass_at_once(void)
{
    enum { N = 160 };
    qeig_context *c = small_context(12, 24);
    double left = 0;
    for (int kind = 0; kind < SPECTRUM_COUNT; kind++) {
        describe_case("spectrum %d", kind);
        qeig_type type = kind % 2 ? QEIG_DOUBLE : QEIG_COMPLEX_DOUBLE;
        double *exact = make_spectrum((enum spectrum)kind, N);
        check_solve(c, with_spectrum(type, exact, N), type, exact, 1e-12);
        CHECK(qeig_figure(c, "attempts") == 1 && qeig_figure(c, "refinements") == 0);
        CHECK(!strstr(qeig_report(c), "squarings") &&
              strstr(qeig_report(c), "\"method\": \"band\""));
        CHECK(qeig_figure(c, "left_to_rest") == qeig_figure(c, "trials") -
                                                    qeig_figure(c, "accepted_trials") +
                                                    qeig_figure(c, "dropped_trials"));
        left += qeig_figure(c, "left_to_rest");
    }
    CHECK(left > 0);
    qeig_destroy(c);
}

/* A covariance with one feature in other units: the small values are 1e-14 of the norm. */
static void small_values_keep_their_digits(void)
{
    enum { N = 120 };
    double lower[N - 1], values[N];
    struct dense a = zeros(N, N), link = random_matrix(QEIG_DOUBLE, N - 1, 1);
    for (int k = 0; k < N - 1; k++)
        lower[k] = 0.25 + 2.0 * k / N;
    struct dense rest = sum(with_spectrum(QEIG_DOUBLE, lower, N - 1), 1e-4, similar(link, NULL));
    AT(a, 0, 0) = 1e14;
    for (int j = 1; j < N; j++) {
        AT(a, j, 0) = AT(a, 0, j) = 1e5 * AT(link, j - 1, 0);
        memcpy(&AT(a, 1, j), &AT(rest, 0, j - 1), (N - 1) * sizeof(wide));
    }
    qeig_context *c = small_context(16, 40);
    qeig_matrix in = pack(a, QEIG_DOUBLE), out = pack(a, QEIG_DOUBLE);
    for (int vectors = 0; vectors < 2; vectors++) {
        succeeded(c, qeig_eig(c, 'L', &in, NULL, values, vectors ? &out : NULL));
        for (int k = 0; k < N - 1; k++)
            CHECK_BELOW(fabs(values[k] - lower[k]), 1e-12);
    }
    qeig_destroy(c);
}

static void signs_do_not_follow_the_seed(void)
{
    enum { N = 50 };
    struct dense chain = zeros(N, N), first = chain;
    for (int i = 1; i < N; i++)
        AT(chain, i, i - 1) = AT(chain, i - 1, i) = -1;
    qeig_context *c = small_context(10, 24);
    for (int seed = 0; seed < 4; seed++) {
        qeig_matrix in = pack(chain, QEIG_DOUBLE);
        double values[N];
        qeig_set_number(c, "seed", seed);
        succeeded(c, qeig_eig(c, 'L', &in, NULL, values, &in));
        first = seed ? first : unpack(in);
        CHECK_BELOW(norm(sum(unpack(in), -1, first)), 1e-10);
    }
    qeig_destroy(c);
}

/* The chain's leading minors share its eigenvalues, so pivots vanish. The strip's values repeat. */
static void a_narrow_band_is_not_reduced(void)
{
    enum { N = 143 };
    qeig_context *c = small_context(12, 40);
    for (int k = 0; k < 12; k++) {
        qeig_type type = (qeig_type)(k % 4);
        int width = k < 4 ? 1 : k < 8 ? 5 : 8;
        describe_case("%s, width %d", type_name(type), width);
        struct dense a = random_matrix(type, N, N);
        for (int j = 0; j < N; j++) {
            for (int i = j; i < N; i++) {
                bool linked = i - j == width || (i - j == 1 && i % width);
                AT(a, i, j) = k < 8    ? linked
                              : i == j ? creal(AT(a, i, j))
                                       : AT(a, i, j) * (i - j <= width);
                AT(a, j, i) = conj(AT(a, i, j));
            }
        }
        qeig_matrix in = pack(a, type);
        double values[N];
        check_solve(c, unpack(in), type, NULL, default_delta(type));
        CHECK(qeig_figure(c, "attempts") == 1 && qeig_figure(c, "left_to_rest") <= 12);
        CHECK(!strstr(qeig_report(c), "\"back\""));
        succeeded(c, qeig_eig(c, 'U', &in, NULL, values, NULL));
        CHECK(qeig_figure(c, "attempts") == 1);
        qeig_matrix slice = pack(zeros(N, 21), type);
        succeeded(c, qeig_eig_index(c, 'L', &in, NULL, 30, 50, values, &slice));
        CHECK(qeig_figure(c, "attempts") == 1);
    }
    qeig_destroy(c);
}

/* Gaps on both sides of the one at which a leaf changes its method. */
static void leaves_are_as_exact_as_lapacks(void)
{
    qeig_context *c = small_context(256, 300);
    qeig_set(c, "delta", "1e-14");
    for (int k = 0; k < 36; k++) {
        int n = 2 + k * k / 12;
        double *exact = make_spectrum(EVEN, n);
        for (int j = 1; j < n; j += 2)
            exact[j] = exact[j - 1] + pow(10, -3 - k % 9 / 2.0);
        describe_case("n = %d, case %d", n, k);
        qeig_type type = k % 2 ? QEIG_DOUBLE : QEIG_COMPLEX_DOUBLE;
        qeig_set(c, "simd", simd_name((enum simd)(SIMD_PORTABLE + k % (int)simd_widest())));
        check_solve(c, with_spectrum(type, exact, n), type, exact, 1e-14);
        CHECK(qeig_figure(c, "attempts") == 1 && qeig_figure(c, "refinements") == 0);
    }
    qeig_destroy(c);
}

CU_TestInfo band_tests[] = {{"a narrow band is not reduced", a_narrow_band_is_not_reduced},
                            {"leaves are as exact as LAPACK's", leaves_are_as_exact_as_lapacks},
                            {"every unit and width", every_unit_and_width},
                            {"hard spectra pass at once", hard_spectra_pass_at_once},
                            {"small values keep their digits", small_values_keep_their_digits},
                            {"signs do not follow the seed", signs_do_not_follow_the_seed},
                            CU_TEST_INFO_NULL};
