/* f(A), the density matrix and the exponential, from the eigenpairs. */
#include "support.h"

enum { N = 48 };

static double cosine(void *calls, double value)
{
    ++*(int *)calls;
    return cos(value);
}

static void named_functions_and_the_callers(void)
{
    static const char *const names[] = {"sqrt", "invsqrt", "log", "power", "exp", NULL};
    qeig_context *c = small_context(10, 24);
    for (int k = 0; k < 24; k++) {
        qeig_type type = (qeig_type)(k / 6);
        double *w = make_spectrum(GAPPED, N), f[N];
        for (int i = 0; i < N; i++) {
            w[i] = 8 * (w[i] + 0.5);
            f[i] = (double[]){sqrt(w[i]),      1 / sqrt(w[i]),   log(w[i]),
                              pow(w[i], -0.3), exp(-0.3 * w[i]), cos(w[i])}[k % 6];
        }
        describe_case("function %d, %s", k % 6, type_name(type));
        struct dense q = random_unitary(type, N), expected = similar(q, f);
        qeig_matrix a = pack(similar(q, w), type), out = pack(q, type);
        int calls = 0;
        succeeded(c, names[k % 6] ? qeig_function(c, 'U', &a, names[k % 6], -0.3, &out)
                                  : qeig_function_of(c, 'L', &a, cosine, &calls, &out));
        CHECK_BELOW(norm(sum(unpack(out), -1, expected)), default_delta(type) * norm(expected));
        CHECK(calls == (names[k % 6] ? 0 : N));
    }
    qeig_destroy(c);
}

static void a_value_outside_the_domain_is_named(void)
{
    qeig_context *c = small_context(10, 24);
    double w[N];
    for (int i = 0; i < N; i++)
        w[i] = i < 10 ? 0 : i;
    struct dense a = with_spectrum(QEIG_DOUBLE, w, N);
    qeig_matrix in = pack(a, QEIG_DOUBLE), out = pack(zeros(N, N), QEIG_DOUBLE);
    CHECK(qeig_function(c, 'L', &in, "log", 0, &out) == QEIG_ERROR_INPUT && says(c, "told from 0"));
    CHECK(qeig_function(c, 'L', &in, "power", -1, &out) == QEIG_ERROR_INPUT);
    CHECK(qeig_function(c, 'L', &in, "exp", 20, &out) == QEIG_ERROR_INPUT &&
          says(c, "eigenvalue 36 "));
    CHECK(qeig_function(c, 'L', &in, "tan", 0, &out) == QEIG_ERROR_ARGUMENT &&
          norm(unpack(out)) == 0);
    succeeded(c, qeig_function(c, 'L', &in, "sqrt", 0, &out));
    CHECK_BELOW(norm(sum(product(unpack(out), unpack(out)), -1, a)), 1e-12 * N);
    in = pack(sum(a, -0.25, identity(N)), QEIG_DOUBLE);
    CHECK(qeig_function(c, 'L', &in, "sqrt", 0, &out) == QEIG_ERROR_INPUT && says(c, "-0.25"));
    succeeded(c, qeig_function(c, 'L', &in, "power", -3, &out));
    qeig_destroy(c);
}

static void density_matrices(void)
{
    qeig_context *c = small_context(10, 24);
    for (int k = 0; k < 8; k++) {
        qeig_type type = (qeig_type)(k % 4);
        double *w = make_spectrum(EVEN, N), f[N], electrons = 0, scale = k < 4 ? 1 : 5,
               delta = default_delta(type);
        for (int i = 0; i < N; i++)
            electrons += f[i] = 1 / (1 + exp((w[i] + 0.3) / 0.02));
        struct dense q = random_unitary(type, N),
                     expected = sum(zeros(N, N), 1 / scale, similar(q, f));
        qeig_matrix a = pack(sum(zeros(N, N), scale, similar(q, w)), type), out = pack(q, type);
        qeig_matrix b = pack(sum(zeros(N, N), scale, identity(N)), type);
        succeeded(c, qeig_density_at(c, 'L', &a, k < 4 ? NULL : &b, 0.02, -0.3, &out));
        CHECK_BELOW(norm(sum(unpack(out), -1, expected)), delta);
        succeeded(c, qeig_density_for(c, 'L', &a, k < 4 ? NULL : &b, 0.02, electrons, &out));
        CHECK_BELOW(norm(sum(unpack(out), -1, expected)) + fabs(qeig_figure(c, "level") + 0.3),
                    delta);
        succeeded(c, qeig_density_for(c, 'L', &a, k < 4 ? NULL : &b, 1e-9, 20, &out));
        CHECK_BELOW(fabs(qeig_figure(c, "level") - (w[19] + w[20]) / 2), 1e-6 + delta);
        CHECK(qeig_density_for(c, 'L', &a, NULL, 1, N + 1, &out) == QEIG_ERROR_ARGUMENT);
        CHECK(qeig_density_at(c, 'L', &a, NULL, 0, 0, &out) == QEIG_ERROR_ARGUMENT);
    }
    qeig_destroy(c);
}

static void long_times_widen_only_a_default(void)
{
    for (int k = 0; k < 8; k++) {
        qeig_context *c = small_context(10, 24);
        qeig_type type = (qeig_type)(k % 4);
        double *w = make_spectrum(EVEN, N), parts[2][N], time = is_double(type) ? 1e5 : 30;
        qeig_set(c, "method", k < 4 ? "band" : "split");
        for (int i = 0; i < N; i++) {
            parts[0][i] = cos(time * w[i]);
            parts[1][i] = sin(time * w[i]);
        }
        struct dense q = random_unitary(type, N);
        qeig_matrix a = pack(similar(q, w), type), out = pack(q, as_complex(type));
        succeeded(c, qeig_expm(c, 'L', &a, time, &out));
        CHECK(qeig_figure(c, "delta_widened") == is_double(type) &&
              qeig_figure(c, "attempts") == 1);
        CHECK_BELOW(norm(sum(unpack(out), -1, sum(similar(q, parts[0]), I, similar(q, parts[1])))),
                    qeig_figure(c, "delta"));
        qeig_set(c, "delta", "1e-12");
        CHECK(qeig_expm(c, 'L', &a, time, &out) == QEIG_ERROR_ACCURACY);
        qeig_destroy(c);
    }
}

static void a_pole_raises_the_precision(void)
{
    enum { ORDER = 60 };
    double values[ORDER], roots[ORDER];
    for (int k = 0; k < ORDER; k++)
        roots[k] = pow(values[k] = k < 30 ? 2e-6 : 1.0 / (ORDER - k), -0.25);
    struct dense q = random_unitary(QEIG_FLOAT, ORDER);
    qeig_matrix in = pack(similar(q, values), QEIG_FLOAT);
    qeig_context *c = small_context(16, 40);
    succeeded(c, qeig_function(c, 'L', &in, "power", -0.25, &in));
    CHECK_BELOW(norm(sum(unpack(in), -1, similar(q, roots))), 0.01 * roots[0]);
    qeig_destroy(c);
}

CU_TestInfo function_tests[] = {
    {"a pole raises the precision", a_pole_raises_the_precision},
    {"named functions, and the caller's", named_functions_and_the_callers},
    {"a value outside the domain is named", a_value_outside_the_domain_is_named},
    {"density matrices", density_matrices},
    {"long times widen only a default delta", long_times_widen_only_a_default},
    CU_TEST_INFO_NULL};
