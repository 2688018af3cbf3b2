/* The edges of the interface. */
#include <sys/mman.h>

#include "support.h"

static void one_call_in_place_reads_one_triangle(void)
{
    enum { N = 20 };
    EACH_TYPE(type)
    {
        for (const char *uplo = "LU"; *uplo; uplo++) {
            struct dense a = with_spectrum(type, make_spectrum(EVEN, N), N), half = sum(a, 0, a);
            for (int j = 0; j < N; j++)
                for (int i = 0; i < j; i++)
                    *(*uplo == 'L' ? &AT(half, i, j) : &AT(half, j, i)) = NAN;
            qeig_matrix m = pack(half, type), w = pack(zeros(N, 1), as_real(type));
            double certificate[2], values[N];
            CHECK(qeig_eigh(type, *uplo, N, m.data, m.ld, w.data, m.data, m.ld, certificate) ==
                  QEIG_OK);
            for (int k = 0; k < N; k++)
                values[k] = creal(unpack(w).at[k]);
            check_pairs(a, values, unpack(m), default_delta(type));
            CHECK(certificate[0] > 0 && certificate[1] < default_delta(type));
        }
    }
}

static void bad_arguments_are_named(void)
{
    qeig_context *c = qeig_create();
    double data[4] = {1, 2, 2, 1}, values[2] = {7, 7};
    qeig_matrix a = {QEIG_DOUBLE, 2, 2, data, 2}, narrow = {QEIG_DOUBLE, 2, 2, data, 1};
    qeig_matrix other = {QEIG_FLOAT, 2, 2, data, 2}, tall = {QEIG_DOUBLE, 2, 1, data, 2};
    CHECK(qeig_eig(c, 'X', &a, NULL, values, NULL) == QEIG_ERROR_ARGUMENT && says(c, "uplo"));
    CHECK(qeig_eig(c, 'L', NULL, NULL, values, NULL) == QEIG_ERROR_ARGUMENT && says(c, "NULL"));
    CHECK(qeig_eig(c, 'L', &narrow, NULL, values, NULL) == QEIG_ERROR_ARGUMENT &&
          says(c, "leading"));
    CHECK(qeig_eig(c, 'L', &tall, NULL, values, NULL) == QEIG_ERROR_ARGUMENT && says(c, "square"));
    CHECK(qeig_eig(c, 'L', &a, NULL, values, &other) == QEIG_ERROR_ARGUMENT && says(c, "type"));
    CHECK(qeig_eig_index(c, 'L', &a, NULL, 1, 2, values, NULL) == QEIG_ERROR_ARGUMENT &&
          says(c, "1:2"));
    CHECK(qeig_eig(NULL, 'L', &a, NULL, values, NULL) == QEIG_ERROR_ARGUMENT);
    CHECK(qeig_eigh(QEIG_DOUBLE, 'L', -1, data, 2, values, NULL, 0, NULL) == QEIG_ERROR_ARGUMENT);
    data[1] = INFINITY;
    CHECK(qeig_eig(c, 'L', &a, NULL, values, NULL) == QEIG_ERROR_INPUT &&
          says(c, "row 2, column 1"));
    data[0] = data[1] = data[3] = DBL_MAX;
    CHECK(qeig_eig(c, 'L', &a, NULL, values, NULL) == QEIG_ERROR_INPUT && says(c, "too large"));
    CHECK(values[0] == 7 && values[1] == 7);
    qeig_destroy(c);
}

static void options_and_variables(void)
{
    qeig_context *c = qeig_create();
    double one = 1, value = 0;
    qeig_matrix a = {QEIG_DOUBLE, 1, 1, &one, 1};
    CHECK(qeig_set(c, "delta", "-1") == QEIG_ERROR_ARGUMENT && says(c, "delta"));
    CHECK(qeig_set(c, "leaf", "3.5") == QEIG_ERROR_ARGUMENT && says(c, "whole"));
    CHECK(qeig_set(c, "colour", "1") == QEIG_ERROR_ARGUMENT && says(c, "colour"));
    setenv("QEIG_LEAF", "many", 1);
    CHECK(qeig_eig(c, 'L', &a, NULL, &value, NULL) == QEIG_ERROR_ARGUMENT && says(c, "QEIG_LEAF"));
    setenv("QEIG_LEAF", "77", 1);
    CHECK(qeig_eig(c, 'L', &a, NULL, &value, NULL) == QEIG_OK && qeig_figure(c, "leaf") == 77);
    qeig_set(c, "leaf", "33");
    CHECK(qeig_eig(c, 'L', &a, NULL, &value, NULL) == QEIG_OK && qeig_figure(c, "leaf") == 33);
    unsetenv("QEIG_LEAF");
    qeig_set(c, "delta", "1e-17");
    CHECK(qeig_eig(c, 'L', &a, NULL, &value, NULL) == QEIG_ERROR_ACCURACY && says(c, "below what"));
    CHECK(isnan(qeig_figure(c, "nothing")));
    qeig_destroy(c);
}

static void huge_sizes_are_refused_with_their_bytes(void)
{
    qeig_context *c = qeig_create();
    double nothing = 0;
    qeig_matrix a = {QEIG_DOUBLE, 3000000, 3000000, &nothing, 3000000};
    CHECK(qeig_eig(c, 'L', &a, NULL, &nothing, NULL) == QEIG_ERROR_MEMORY &&
          says(c, "216000000000000 bytes"));
    qeig_destroy(c);
}

/* The columns lie so far apart that their offsets pass 2^31, as they do from n = 46341 on. */
static void offsets_past_32_bits(void)
{
    enum { N = 24 };
    size_t ld = 100000000, bytes = ld * N * sizeof(float);
    float *data = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (!CHECK(data != MAP_FAILED))
        return;
    struct dense a = with_spectrum(QEIG_FLOAT, make_spectrum(EVEN, N), N), v = zeros(N, N);
    for (size_t k = 0; k < (size_t)N * N; k++)
        data[k % N + k / N * ld] = (float)creal(a.at[k]);
    qeig_context *c = small_context(8, 23);
    qeig_matrix m = {QEIG_FLOAT, N, N, data, (int64_t)ld};
    double values[N];
    succeeded(c, qeig_eig(c, 'L', &m, NULL, values, &m));
    for (size_t k = 0; k < (size_t)N * N; k++)
        v.at[k] = data[k % N + k / N * ld];
    check_pairs(a, values, v, 1e-4);
    munmap(data, bytes);
    qeig_destroy(c);
}

CU_TestInfo argument_tests[] = {
    {"one call, in place, reads one triangle", one_call_in_place_reads_one_triangle},
    {"bad arguments are named", bad_arguments_are_named},
    {"options and variables", options_and_variables},
    {"huge sizes are refused", huge_sizes_are_refused_with_their_bytes},
    {"offsets past 32 bits", offsets_past_32_bits},
    CU_TEST_INFO_NULL};
