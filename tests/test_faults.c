/* Damage inside a solve must be caught, and then mended or reported. */
#include "api/context.h"
#include "codelets/codelets.h"
#include "support.h"

enum { N = 60 };

static qeig_context *faulty_context(enum fault fault, int attempts)
{
    qeig_context *context = small_context(12, 32);
    qeig_set(context, "mixed", "off");
    qeig_set(context, "method", fault == FAULT_BOUND ? "split" : "auto");
    context->chosen.fault = fault;
    context->chosen.faulty_attempts = attempts;
    return context;
}

static qeig_context *solve_with(enum fault fault)
{
    qeig_context *context = faulty_context(fault, 1);
    double *exact = make_spectrum(EVEN, N);
    check_solve(context, with_spectrum(QEIG_DOUBLE, exact, N), QEIG_DOUBLE, exact, 1e-12);
    return context;
}

static void a_damaged_tile_is_repaired(void)
{
    qeig_context *context = solve_with(FAULT_TILE);
    CHECK(qeig_figure(context, "refinements") >= 1 && qeig_figure(context, "attempts") == 1);
    qeig_destroy(context);
}

static void a_ruined_tile_is_solved_again(void)
{
    qeig_context *context = solve_with(FAULT_NOT_FINITE);
    CHECK(qeig_figure(context, "attempts") == 2);
    qeig_destroy(context);
}

static void a_wrong_bound_is_planned_again(void)
{
    qeig_context *context = solve_with(FAULT_BOUND);
    CHECK(qeig_figure(context, "replans") >= 1);
    qeig_destroy(context);
}

/* The certificate fails the attempt, or leaves it to refinement; or acceptance gets there first. */
static void a_fault_in_any_task_of_band_is_mended(void)
{
    double *exact = make_spectrum(EVEN, N), values[N];
    struct dense a = with_spectrum(QEIG_DOUBLE, exact, N);
    qeig_matrix in = pack(a, QEIG_DOUBLE);
    for (int k = CODELET_PASS; k <= CODELET_COUNT; k++) {
        enum codelet codelet = k == CODELET_COUNT ? CODELET_GEMM : (enum codelet)k;
        describe_case("%s", codelet_name(codelet));
        qeig_context *c = faulty_context(FAULT_TASK, 1);
        c->chosen.faulty_codelet = (int)codelet;
        if (codelet == CODELET_ADD_UP || codelet == CODELET_HOLD || codelet == CODELET_GRAM_FACTOR)
            qeig_set(c, "devices", "1");
        if (codelet == CODELET_APPLY_SWEEPS || codelet == CODELET_STURM ||
            codelet == CODELET_BAND_TIMES) {
            succeeded(c, qeig_eig(c, 'L', &in, NULL, values, NULL));
            for (int j = 0; j < N; j++)
                CHECK_BELOW(fabs(values[j] - exact[j]), 1e-12);
        } else if (codelet >= CODELET_TURN && codelet <= CODELET_INTERLEAVE) {
            qeig_matrix u = pack(a, QEIG_DOUBLE), v = pack(a, QEIG_DOUBLE);
            if (succeeded(c, qeig_svd(c, &in, values, &u, &v)))
                check_svd_factors(a, values, unpack(u), unpack(v), 1e-12);
        } else {
            check_solve(c, a, QEIG_DOUBLE, exact, 1e-12);
        }
        CHECK(qeig_figure(c, "attempts") == 2 || qeig_figure(c, "refinements") > 0 ||
              qeig_figure(c, "left_to_rest") > 0);
        qeig_destroy(c);
    }
}

static qeig_status run_job(qeig_context *c, int job, const qeig_matrix *a, double *values,
                           const qeig_matrix *out)
{
    switch (job) {
    case 0:
        return qeig_eig_index(c, 'L', a, NULL, 10, 30, values, out);
    case 1:
        return qeig_projector_count(c, 'L', a, NULL, 25, out);
    case 2:
        return qeig_svd(c, a, values, out, NULL);
    case 3:
        return qeig_sample(c, 'L', a, 1, values, out);
    case 4:
        return qeig_function(c, 'L', a, "exp", 1, out);
    case 5:
        return qeig_density_for(c, 'L', a, NULL, 0.1, 20, out);
    default:
        return qeig_expm(c, 'L', a, 2, out);
    }
}

static void every_job_has_a_certificate(void)
{
    qeig_type type = QEIG_COMPLEX_DOUBLE;
    qeig_matrix a = pack(with_spectrum(type, make_spectrum(EVEN, N), N), type);
    for (int job = 0; job < 7; job++) {
        describe_case("job %d", job);
        double values[N] = {0};
        qeig_matrix out = pack(zeros(N, N), type);
        qeig_context *c = faulty_context(FAULT_TILE, 2);
        qeig_set(c, "attempts", "2");
        qeig_set(c, "delta", "1e-12");
        qeig_set_number(c, "verify", job % 2);
        CHECK(run_job(c, job, &a, values, &out) == QEIG_ERROR_ACCURACY && says(c, "delta"));
        CHECK(norm(unpack(out)) == 0 && values[0] == 0);
        c->chosen.faulty_attempts = 1;
        succeeded(c, run_job(c, job, &a, values, &out));
        CHECK(qeig_figure(c, "attempts") == 2 && !strstr(qeig_report(c), "\"method\": \"band"));
        qeig_destroy(c);
    }
}

static void the_certificate_is_close_to_the_truth(void)
{
    qeig_context *c = small_context(12, 32);
    qeig_set(c, "delta", "1e-3");
    struct dense a = with_spectrum(QEIG_DOUBLE, make_spectrum(EVEN, N), N);
    qeig_matrix in = pack(a, QEIG_DOUBLE), out = pack(a, QEIG_DOUBLE);
    for (int verify = 0; verify < 2; verify++) {
        double values[N], slack = verify ? 1.1 : 2;
        qeig_set_number(c, "verify", verify);
        succeeded(c, qeig_eig(c, 'L', &in, NULL, values, &out));
        struct dense v = unpack(out);
        double residual = norm(sum(product(a, v), -1, product(v, diagonal(values, N)))) / norm(a);
        double orthogonality = norm(sum(product(transposed(v), v), -1, identity(N)));
        CHECK_BELOW(fabs(log(qeig_figure(c, "residual") / residual)), log(slack));
        CHECK_BELOW(fabs(log(qeig_figure(c, "orthogonality") / orthogonality)), log(slack));
    }
    qeig_destroy(c);
}

CU_TestInfo fault_tests[] = {
    {"a damaged tile is repaired", a_damaged_tile_is_repaired},
    {"a ruined tile is solved again", a_ruined_tile_is_solved_again},
    {"a wrong bound is planned again", a_wrong_bound_is_planned_again},
    {"a fault in any task of band is mended", a_fault_in_any_task_of_band_is_mended},
    {"every job has a certificate", every_job_has_a_certificate},
    {"the certificate is close to the truth", the_certificate_is_close_to_the_truth},
    CU_TEST_INFO_NULL};
