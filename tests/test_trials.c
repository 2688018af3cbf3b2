/* The paper's algorithm, samples and the exponential. */
#include "support.h"

static qeig_context *trials_context(void)
{
    qeig_context *context = small_context(512, 512);
    qeig_set(context, "method", "trials");
    return context;
}

static void every_kind_in_every_type(void)
{
    qeig_context *c = trials_context();
    for (int kind = 0; kind < SPECTRUM_COUNT; kind++) {
        EACH_TYPE(type)
        {
            int n = random_between(1, 22);
            describe_case("spectrum %d, %s, n %d", kind, type_name(type), n);
            double *exact = make_spectrum((enum spectrum)kind, n);
            check_solve(c, with_spectrum(type, exact, n), type, exact, default_delta(type));
        }
    }
    check_solve(c, zeros(5, 5), QEIG_DOUBLE, NULL, 1e-12);
    check_solve(c, identity(5), QEIG_DOUBLE, NULL, 1e-12);
    qeig_destroy(c);
}

static void five_stages_on_tiles(void)
{
    qeig_context *c = trials_context();
    qeig_set(c, "tile", "20");
    double *exact = make_spectrum(EVEN, 30);
    check_solve(c, with_spectrum(QEIG_DOUBLE, exact, 30), QEIG_DOUBLE, exact, 1e-12);
    const char *stages[] = {"\"perturb\"", "\"taylor\"",     "\"squarings\"",
                            "\"filter\"",  "\"acceptance\"", "\"merge\""};
    for (int k = 0; k < 6; k++)
        CHECK(strstr(qeig_report(c), stages[k]) != NULL);
    CHECK(!strstr(qeig_report(c), "\"leaves\"") && qeig_figure(c, "trials") >= 29);
    qeig_destroy(c);
}

static void the_range_of_powers_matters(void)
{
    enum { N = 20 };
    qeig_type type = QEIG_COMPLEX_FLOAT;
    qeig_context *c = trials_context();
    qeig_set(c, "paper", "on");
    qeig_set(c, "trials", "300");
    qeig_matrix a = pack(with_spectrum(type, make_spectrum(EVEN, N), N), type);
    double values[N];
    qeig_set(c, "power_range", "2");
    CHECK(qeig_eig(c, 'L', &a, NULL, values, NULL) == QEIG_ERROR_ACCURACY && says(c, "split"));
    CHECK(qeig_figure(c, "count") < 5);
    qeig_set_number(c, "power_range", pow(N, 4));
    qeig_eig(c, 'L', &a, NULL, values, NULL);
    CHECK(qeig_figure(c, "count") == N);
    qeig_destroy(c);
}

static void hopeless_requests_name_split(void)
{
    qeig_context *c = trials_context();
    double nothing = 0;
    qeig_matrix huge = {QEIG_DOUBLE, 20000, 20000, &nothing, 20000},
                small = {QEIG_DOUBLE, 1, 1, &nothing, 1};
    qeig_set(c, "delta", "1e-8");
    CHECK(qeig_eig(c, 'L', &huge, NULL, &nothing, NULL) == QEIG_ERROR_ACCURACY &&
          says(c, "hours") && says(c, "split"));
    qeig_set(c, "delta", "3e-15");
    CHECK(qeig_eig(c, 'L', &small, NULL, &nothing, NULL) == QEIG_ERROR_ACCURACY &&
          says(c, "split"));
    qeig_destroy(c);
}

/* Pearson's statistic over eight unevenly spaced eigenvalues exceeds 24.3 once in a thousand. */
static void samples_are_nearly_uniform(void)
{
    enum { N = 8, DRAWS = 1600 };
    const double exact[N] = {-1, -0.99, -0.9, -0.3, 0, 0.001, 0.55, 2};
    qeig_matrix a = pack(with_spectrum(QEIG_DOUBLE, exact, N), QEIG_DOUBLE);
    qeig_context *c = qeig_create();
    double counts[N] = {0}, statistic = 0, total = 0, mean = (double)DRAWS / N;
    for (int seed = 0; seed < DRAWS; seed++) {
        double value = NAN;
        qeig_set_number(c, "seed", seed);
        qeig_sample(c, 'L', &a, 1, &value, NULL);
        for (int k = 0; k < N; k++)
            counts[k] += fabs(value - exact[k]) < 2e-12;
    }
    for (int k = 0; k < N; k++) {
        statistic += (counts[k] - mean) * (counts[k] - mean) / mean;
        total += counts[k];
    }
    CHECK(total == DRAWS);
    CHECK_BELOW(statistic, 24.3);
    qeig_destroy(c);
}

static void samples_are_distinct_pairs(void)
{
    enum { N = 40, COUNT = 5 };
    qeig_context *c = small_context(512, 24);
    EACH_TYPE(type)
    {
        qeig_matrix a =
            pack(with_spectrum(type, make_spectrum(type % 2 ? MULTIPLE : EVEN, N), N), type);
        qeig_matrix v = pack(zeros(N, COUNT), type);
        double values[COUNT];
        succeeded(c, qeig_sample(c, 'L', &a, COUNT, values, &v));
        check_pairs(unpack(a), values, unpack(v), default_delta(type));
        CHECK_BELOW(qeig_figure(c, "trials"), 4 * COUNT);
    }
    qeig_destroy(c);
}

static void exponentials(void)
{
    enum { N = 52 };
    const double times[] = {0, 1e-3, -1, 10, 150};
    qeig_context *c = small_context(8, 30);
    EACH_TYPE(type)
    {
        double *exact = make_spectrum(GAPPED, N);
        struct dense q = random_unitary(type, N);
        qeig_matrix a = pack(similar(q, exact), type), out = pack(q, as_complex(type));
        for (size_t k = 0; k < sizeof times / sizeof *times; k++) {
            describe_case("%s, time %g", type_name(type), times[k]);
            struct dense phases = zeros(N, N);
            for (int i = 0; i < N; i++)
                AT(phases, i, i) = cexp(I * times[k] * exact[i]);
            succeeded(c, qeig_expm(c, 'U', &a, times[k], &out));
            CHECK_BELOW(norm(sum(unpack(out), -1, product(product(q, phases), transposed(q)))),
                        default_delta(type));
        }
        CHECK(qeig_expm(c, 'L', &a, 1e15, &out) == QEIG_ERROR_ACCURACY && says(c, "rounding"));
    }
    qeig_destroy(c);
}

CU_TestInfo trial_tests[] = {{"every kind in every type", every_kind_in_every_type},
                             {"five stages on tiles", five_stages_on_tiles},
                             {"the range of powers matters", the_range_of_powers_matters},
                             {"hopeless requests name split", hopeless_requests_name_split},
                             {"samples are nearly uniform", samples_are_nearly_uniform},
                             {"samples are distinct pairs", samples_are_distinct_pairs},
                             {"exponentials", exponentials},
                             CU_TEST_INFO_NULL};
