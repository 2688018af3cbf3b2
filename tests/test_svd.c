/* The SVD's own reduction. */
#include "support.h"

enum { LONGEST = 90 };

static struct dense with_singular_values(qeig_type type, int rows, int cols, const double *values)
{
    int count = (int)least(rows, cols);
    return product(product(columns(random_unitary(type, rows), 0, count), diagonal(values, count)),
                   transposed(columns(random_unitary(type, cols), 0, count)));
}

static int descending(const void *a, const void *b)
{
    return (*(const double *)a < *(const double *)b) - (*(const double *)a > *(const double *)b);
}

static double *singular_spectrum(int kind, int count)
{
    double *values = make_spectrum((enum spectrum)(kind % SPECTRUM_COUNT), count);
    for (int k = 0; k < count; k++)
        values[k] = kind == SPECTRUM_COUNT ? k % 3 == 0 : fabs(values[k]);
    qsort(values, (size_t)count, sizeof *values, descending);
    return values;
}

static bool was_reduced_once(qeig_context *c)
{
    return qeig_figure(c, "attempts") == 1 && strstr(qeig_report(c), "\"chase\"");
}

static void hard_values_in_every_shape(void)
{
    for (int k = 0; k < 8 * (SPECTRUM_COUNT + 1); k++) {
        qeig_type type = (qeig_type)(k % 4);
        int rows = random_between(9, LONGEST), cols = random_between(9, LONGEST),
            count = (int)least(rows, cols);
        bool full = k / 4 % 2;
        double *exact = singular_spectrum(k / 8, count), values[LONGEST], alone[LONGEST];
        qeig_matrix a = pack(with_singular_values(type, rows, cols, exact), type),
                    u = pack(zeros(rows, full ? rows : count), type),
                    v = pack(zeros(cols, full ? cols : count), type);
        qeig_context *c = small_context(8, k % 3 ? 32 : 100);
        describe_case("case %d, %d x %d", k, rows, cols);
        qeig_set(c, "width", k % 5 ? "16" : "32");
        if (succeeded(c, (full ? qeig_svd_full : qeig_svd)(c, &a, values, &u, &v)))
            check_svd_factors(unpack(a), values, unpack(u), unpack(v), default_delta(type));
        CHECK(was_reduced_once(c));
        CHECK(!qeig_svd(c, &a, alone, NULL, NULL) && was_reduced_once(c) &&
              qeig_figure(c, "trials") == 0);
        for (int i = 0; i < count; i++)
            CHECK_BELOW(fmax(fabs(values[i] - exact[i]), fabs(alone[i] - exact[i])),
                        40 * epsilon(type) * exact[0]);
        qeig_destroy(c);
    }
}

/* Orthogonal columns of falling lengths, which are then the values. */
static void short_columns_keep_their_digits(void)
{
    enum { N = 60 };
    double lengths[N], values[N];
    for (int k = 0; k < N; k++)
        lengths[k] = pow(10, -12.0 * k / N);
    qeig_matrix a =
        pack(product(random_unitary(QEIG_DOUBLE, N), diagonal(lengths, N)), QEIG_DOUBLE);
    qeig_context *c = small_context(8, 32);
    CHECK(!qeig_svd(c, &a, values, NULL, NULL));
    for (int k = 0; k < N; k++)
        CHECK_BELOW(fabs(values[k] / lengths[k] - 1), 1e-12);
    qeig_destroy(c);
}

static void grading_costs_no_second_pass(void)
{
    enum { N = 200 };
    double exact[N], values[N], work[2];
    qeig_context *c = small_context(16, 400);
    for (int graded = 0; graded < 2; graded++) {
        for (int k = 0; k < N; k++)
            exact[k] = pow(10, -(graded ? 11.0 : 1.0) * k / N);
        qeig_matrix a = pack(with_singular_values(QEIG_DOUBLE, N, N, exact), QEIG_DOUBLE),
                    u = pack(zeros(N, N), QEIG_DOUBLE);
        CHECK(!qeig_svd(c, &a, values, &u, &a));
        work[graded] = qeig_figure(c, "work");
    }
    CHECK_BELOW(work[1], 1.2 * work[0]);
    qeig_destroy(c);
}

CU_TestInfo svd_tests[] = {{"hard values in every shape", hard_values_in_every_shape},
                           {"short columns keep their digits", short_columns_keep_their_digits},
                           {"grading costs no second pass", grading_costs_no_second_pass},
                           CU_TEST_INFO_NULL};
