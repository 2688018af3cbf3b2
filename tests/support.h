/* Test matrices with known spectra, and checks that share no code with the library. */
#ifndef QEIG_TESTS_SUPPORT_H
#define QEIG_TESTS_SUPPORT_H

#include <CUnit/CUnit.h>
#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/scalar.h"

typedef double complex wide;

/* Dense and column-major. All memory here lasts until the end of the test. */
struct dense {
    int rows, cols;
    wide *at;
};

#define AT(m, i, j) ((m).at[(i) + (size_t)(j) * (size_t)(m).rows])
#define EACH_TYPE(type) for (qeig_type type = QEIG_FLOAT; (type) <= QEIG_COMPLEX_DOUBLE; (type)++)

void *scratch(size_t count, size_t size);
void forget_scratch(void);

/* Names the case, for the message of a failed CHECK. */
void describe_case(const char *format, ...) PRINTF_LIKE(1);
bool check_that(bool condition, const char *text, const char *file, int line);
bool check_below(double value, double limit, const char *text, const char *file, int line);
#define CHECK(condition) check_that(condition, #condition, __FILE__, __LINE__)
#define CHECK_BELOW(value, limit) check_below(value, limit, #value, __FILE__, __LINE__)

void seed_random(uint64_t seed);
double uniform(void);
int random_between(int low, int high);

struct dense zeros(int rows, int cols);
struct dense identity(int n);
struct dense diagonal(const double *values, int n);
struct dense random_matrix(qeig_type type, int rows, int cols);
struct dense random_unitary(qeig_type type, int n);
struct dense columns(struct dense a, int first, int count);
struct dense transposed(struct dense a); /* the adjoint */
struct dense product(struct dense a, struct dense b);
struct dense sum(struct dense a, wide factor, struct dense b);
struct dense similar(struct dense q, const double *values); /* Q diag(values) Q^H */
double norm(struct dense a);

enum spectrum {
    EVEN,
    MULTIPLE,
    CLUSTERED,
    GRADED_TO_EDGE,
    GRADED_TO_MIDDLE,
    OUTLIERS,
    SHIFTED_LOW_RANK,
    GAPPED,
    NESTED_CLUSTERS,
    GAPS_NEAR_EPSILON,
    OPPOSITE_PAIRS,
    SPECTRUM_COUNT
};

double *make_spectrum(enum spectrum kind, int n); /* ascending */
struct dense with_spectrum(qeig_type type, const double *values, int n);

/* As the library takes it, with three rows of padding. */
qeig_matrix pack(struct dense a, qeig_type type);
struct dense unpack(qeig_matrix m);
double default_delta(qeig_type type);

/* Some suites run once for each method. */
extern const char *method_under_test;

static inline bool testing_split(void)
{
    return strcmp(method_under_test, "split") == 0;
}

/* A context with a small leaf and tile, so that a small matrix crosses every path. */
qeig_context *small_context(int leaf, int tile);
bool succeeded(qeig_context *context, qeig_status status);

static inline bool took_no_tiles(qeig_context *context)
{
    return !strstr(qeig_report(context), "\"import\"");
}

bool says(qeig_context *context, const char *words);

/* Residual, orthogonality and the phase convention. */
void check_pairs(struct dense a, const double *values, struct dense v, double delta);

void check_svd_factors(struct dense a, const double *values, struct dense u, struct dense v,
                       double delta);

/* Solves, checks the pairs, and compares the values with `exact` if that is given. */
void check_solve(qeig_context *context, struct dense a, qeig_type type, const double *exact,
                 double delta);

void write_file(const char *path, const void *bytes, size_t count);
void remove_tree(const char *path);

extern CU_TestInfo spectra_tests[], argument_tests[], fault_tests[], job_tests[], trial_tests[],
    host_tests[], reader_tests[], device_tests[], band_tests[], kernel_tests[], function_tests[],
    overlap_tests[], batch_tests[], dialect_tests[], harsh_tests[], limit_tests[], graded_tests[],
    small_tests[], rest_tests[], svd_tests[], small_fault_tests[], thread_tests[],
    brief_device_tests[];

#endif
