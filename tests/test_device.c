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
        check_ran_on_device(c, "\"back\"");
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

CU_TestInfo device_tests[] = {{"every method in every type", every_method_in_every_type},
                              CU_TEST_INFO_NULL};
