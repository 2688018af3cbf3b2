/* Every method and every portable kernel on whatever workers the environment gives.
 * QEIG_TEST_DEVICE names the kind of worker that must have run tasks. */
#include <stdio.h>

#include "support.h"

static void check_ran_on_device(qeig_context *context, const char *stage)
{
    const char *device = getenv("QEIG_TEST_DEVICE"),
               *tasks = strstr(qeig_report(context), "\"tasks\"");
    char key[32];
    snprintf(key, sizeof key, "\"%s\": ", device ? device : "cpu");
    const char *counts = tasks ? strstr(tasks, stage) : NULL,
               *count = counts ? strstr(counts, key) : NULL;
    CHECK(count && strtol(count + strlen(key), NULL, 10) > 0);
    CHECK(qeig_figure(context, "attempts") == 1);
}

static void every_method_in_every_type(void)
{
    qeig_context *c = small_context(16, 24);
    EACH_TYPE(type)
    {
        describe_case("%s", type_name(type));
        double *exact = make_spectrum(EVEN, 40);
        qeig_set(c, "method", "band");
        qeig_set(c, "leaf", "16");
        check_solve(c, with_spectrum(type, exact, 40), type, exact, default_delta(type));
        static const char *const stages[] = {"\"reduce\"", "\"filter\"", "\"acceptance\"",
                                             "\"merge\"", "\"back\""};
        for (size_t k = 0; k < sizeof stages / sizeof *stages; k++)
            check_ran_on_device(c, stages[k]);
        CHECK(qeig_figure(c, "accepted_trials") == 40 && qeig_figure(c, "refinements") == 0);
        qeig_set(c, "method", "split");
        check_solve(c, with_spectrum(type, exact, 40), type, exact, default_delta(type));
        check_ran_on_device(c, "\"squarings\"");
        qeig_set(c, "method", "trials");
        qeig_set(c, "leaf", "4");
        check_solve(c, with_spectrum(type, exact, 6), type, exact, default_delta(type));
        check_ran_on_device(c, "\"filter\"");
    }
    qeig_destroy(c);
}

/* A batch of 48 leaves the last task with fewer trials. */
static void clusters_at_every_width(void)
{
    static const enum spectrum kinds[] = {MULTIPLE, CLUSTERED, NESTED_CLUSTERS, GAPS_NEAR_EPSILON};
    qeig_context *c = small_context(16, 48);
    qeig_set(c, "trial_batch", "48");
    for (int k = 0; k < 4; k++) {
        qeig_type type = k % 2 ? QEIG_DOUBLE : QEIG_COMPLEX_DOUBLE;
        describe_case("spectrum %d, width %d", kinds[k], 8 + 8 * k);
        double *exact = make_spectrum(kinds[k], 110);
        qeig_set_number(c, "width", 8 + 8 * k);
        check_solve(c, with_spectrum(type, exact, 110), type, exact, 1e-12);
        check_ran_on_device(c, "\"filter\"");
        CHECK(qeig_figure(c, "accepted_trials") > qeig_figure(c, "trials") / 2);
    }
    qeig_destroy(c);
}

/* Panels of full rank take Cholesky QR, and those after the rank has run out, Householder's. The
 * rest is then found flat, with updates still held. */
static void delayed_updates_at_any_rank(void)
{
    enum { N = 117 };
    qeig_context *c = small_context(16, 96);
    qeig_set(c, "devices", "2");
    qeig_set(c, "width", "8");
    for (int k = 0; k < 4; k++) {
        int rank = k % 2 ? 21 : N;
        qeig_type type = (qeig_type)((k + 1) % 4);
        describe_case("rank %d, %s", rank, type_name(type));
        double *exact = make_spectrum(EVEN, N);
        for (int j = 0; j < N - rank; j++)
            exact[j] = exact[0];
        check_solve(c, with_spectrum(type, exact, N), type, exact, default_delta(type));
        CHECK(qeig_figure(c, "attempts") == 1 && qeig_figure(c, "refinements") == 0);
        CHECK((2 * qeig_figure(c, "trials") < N) == (rank < N));
    }
    qeig_destroy(c);
}

static void any_share_for_the_cores(void)
{
    qeig_context *c = small_context(16, 24);
    double *exact = make_spectrum(CLUSTERED, 150);
    struct dense a = with_spectrum(QEIG_DOUBLE, exact, 150);
    qeig_set(c, "devices", "2");
    for (int k = 0; k < 3; k++) {
        describe_case("%d halves", k);
        qeig_set_number(c, "cpu_share", k / 2.0);
        check_solve(c, a, QEIG_DOUBLE, exact, 1e-12);
        CHECK_BELOW(fabs(qeig_figure(c, "cpu_share") - k / 2.0), 0.03);
        CHECK(qeig_figure(c, "attempts") == 1);
    }
    qeig_destroy(c);
}

/* Small enough for a simulator of devices: both kinds of QR, trials, and values alone. */
static void each_step_once(void)
{
    enum { N = 18 };
    qeig_context *c = small_context(8, 32);
    qeig_set(c, "width", "8");
    for (int k = 0; k < 2; k++) {
        qeig_type type = k ? QEIG_COMPLEX_FLOAT : QEIG_DOUBLE;
        describe_case("%s", type_name(type));
        double *exact = make_spectrum(k ? MULTIPLE : EVEN, N), values[N];
        struct dense a = with_spectrum(type, exact, N);
        qeig_matrix in = pack(a, type);
        check_solve(c, a, type, exact, default_delta(type));
        check_ran_on_device(c, "\"reduce\"");
        if (k == 0 && succeeded(c, qeig_eig(c, 'L', &in, NULL, values, NULL)))
            CHECK_BELOW(fabs(values[3] - exact[3]), 1e-12);
    }
    qeig_destroy(c);
}

CU_TestInfo brief_device_tests[] = {{"each step once", each_step_once}, CU_TEST_INFO_NULL};

CU_TestInfo device_tests[] = {{"delayed updates at any rank", delayed_updates_at_any_rank},
                              {"any share for the cores", any_share_for_the_cores},
                              {"every method in every type", every_method_in_every_type},
                              {"clusters at every width", clusters_at_every_width},
                              CU_TEST_INFO_NULL};
