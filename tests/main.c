/* usage: unit [SUITE...]   With no arguments it runs every suite. */
#include <CUnit/Basic.h>
#include <stdio.h>

#include "support.h"

static char current_case[256];
static const char *program;

void describe_case(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(current_case, sizeof current_case, format, arguments);
    va_end(arguments);
}

bool check_that(bool condition, const char *text, const char *file, int line)
{
    if (!condition)
        printf("\n%s:%d: %s fails [%s]; replay with: %s '%s'\n", file, line, text, current_case,
               program, CU_get_current_suite()->pName);
    CU_assertImplementation(condition, (unsigned)line, text, file, "", CU_FALSE);
    return condition;
}

bool check_below(double value, double limit, const char *text, const char *file, int line)
{
    if (!(value <= limit))
        printf("\n%g is above %g", value, limit);
    return check_that(value <= limit, text, file, line);
}

static void begin_test(void)
{
    seed_random(1);
    method_under_test = strncmp(CU_get_current_suite()->pName, "split", 5) == 0 ? "split" : "auto";
    current_case[0] = '\0';
}

int main(int argc, char **argv)
{
    const struct {
        const char *name;
        CU_TestInfo *tests;
    } suites[] = {{"arguments", argument_tests},
                  {"kernels", kernel_tests},
                  {"band", band_tests},
                  {"graded", graded_tests},
                  {"spectra", spectra_tests},
                  {"split spectra", spectra_tests},
                  {"faults", fault_tests},
                  {"jobs", job_tests},
                  {"split jobs", job_tests},
                  {"overlaps", overlap_tests},
                  {"functions", function_tests},
                  {"batches", batch_tests},
                  {"trials", trial_tests},
                  {"host", host_tests},
                  {"harsh hosts", harsh_tests},
                  {"limits", limit_tests},
                  {"readers", reader_tests},
                  {"dialects", dialect_tests},
                  {"device", device_tests},
                  {"small", small_tests},
                  {"rest", rest_tests},
                  {"svd", svd_tests},
                  {"small faults", small_fault_tests},
                  {"threads", thread_tests},
                  {"device briefly", brief_device_tests}};
    program = argv[0];
    setvbuf(stdout, NULL, _IONBF, 0);
    if (CU_initialize_registry() != CUE_SUCCESS)
        return 1;
    for (size_t s = 0; s < sizeof suites / sizeof *suites; s++) {
        bool wanted = argc == 1;
        for (int k = 1; k < argc; k++)
            wanted |= strcmp(argv[k], suites[s].name) == 0;
        CU_SuiteInfo one[] = {
            {suites[s].name, NULL, NULL, begin_test, forget_scratch, suites[s].tests},
            CU_SUITE_INFO_NULL};
        if (wanted)
            CU_register_suites(one);
    }
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    bool failed = CU_get_number_of_failures() > 0 || CU_get_number_of_tests_run() == 0;
    CU_cleanup_registry();
    return failed;
}
