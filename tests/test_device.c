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

CU_TestInfo device_tests[] = {{"every method in every type", every_method_in_every_type},
                              {"clusters at every width", clusters_at_every_width},
                              CU_TEST_INFO_NULL};
