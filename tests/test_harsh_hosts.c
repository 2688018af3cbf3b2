/* Hosts with traps, small stacks and tasks of their own. */
#include <fenv.h>
#include <pthread.h>
#include <starpu.h>

#include "support.h"

enum { N = 40 };

struct solve {
    qeig_matrix a, v;
    double values[N];
    int leaf;
    qeig_status status;
};

static struct solve *new_solve(int leaf)
{
    struct solve *s = scratch(1, sizeof *s);
    seed_random(5);
    struct dense a = with_spectrum(QEIG_COMPLEX_DOUBLE, make_spectrum(EVEN, N), N);
    *s = (struct solve){pack(a, QEIG_COMPLEX_DOUBLE), pack(a, QEIG_COMPLEX_DOUBLE), .leaf = leaf,
                        QEIG_CANCELLED};
    return s;
}

static void *solve(void *data)
{
    struct solve *s = data;
    qeig_context *context = small_context(s->leaf, 16);
    s->status = qeig_eig(context, 'U', &s->a, NULL, s->values, &s->v);
    qeig_report(context);
    qeig_destroy(context);
    return NULL;
}

static bool gives_the_usual_bits(const struct solve *s)
{
    struct solve *usual = new_solve(s->leaf);
    solve(usual);
    return s->status == QEIG_OK && norm(sum(unpack(s->v), -1, unpack(usual->v))) == 0;
}

static void traps_and_rounding_modes(void)
{
    for (int leaf = 10; leaf <= N; leaf += 30) {
        struct solve *s = new_solve(leaf);
        int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
        fenv_t before;
        fegetenv(&before);
        feclearexcept(FE_ALL_EXCEPT);
        fesetround(FE_UPWARD);
        traps = feenableexcept(traps) < 0 ? 0 : traps;
#ifdef __SSE2__
        __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040); /* flush to zero */
#endif
        solve(s);
        bool restored =
            fegetround() == FE_UPWARD && fegetexcept() == traps && !fetestexcept(FE_ALL_EXCEPT);
#ifdef __SSE2__
        restored &= (__builtin_ia32_stmxcsr() & 0x8040) == 0x8040;
#endif
        fesetenv(&before);
        CHECK(restored && gives_the_usual_bits(s));
    }
}

static void a_small_stack(void)
{
    for (int leaf = 10; leaf <= N; leaf += 30) {
        struct solve *s = new_solve(leaf);
        pthread_attr_t attributes;
        pthread_t thread;
        pthread_attr_init(&attributes);
        pthread_attr_setstacksize(&attributes, 128 << 10);
        CHECK(pthread_create(&thread, &attributes, solve, s) == 0 &&
              pthread_join(thread, NULL) == 0);
        CHECK(gives_the_usual_bits(s));
        pthread_attr_destroy(&attributes);
    }
}

static void solve_in_task(void *buffers[], void *data)
{
    (void)buffers;
    solve(data);
}

static void inside_the_hosts_task(void)
{
    static struct starpu_codelet codelet = {.cpu_funcs = {solve_in_task}};
    struct solve *s = new_solve(10);
    setenv("STARPU_SILENT", "1", 1);
    CHECK(starpu_init(NULL) == 0);
    struct starpu_task *task = starpu_task_create();
    task->cl = &codelet;
    task->cl_arg = s;
    task->synchronous = 1;
    CHECK(starpu_task_submit(task) == 0 && s->status == QEIG_OK);
    starpu_shutdown();
    unsetenv("STARPU_SILENT");
    check_pairs(unpack(s->a), s->values, unpack(s->v), 1e-12);
}

static void the_diagonals_imaginary_part_is_never_read(void)
{
    for (int leaf = 10; leaf <= N; leaf += 30) {
        struct solve *s = new_solve(leaf);
        for (int64_t k = 0; k < N; k++)
            ((double *)s->a.data)[2 * k * (s->a.ld + 1) + 1] = NAN;
        solve(s);
        CHECK(gives_the_usual_bits(s));
    }
}

CU_TestInfo harsh_tests[] = {
    {"traps and rounding modes", traps_and_rounding_modes},
    {"a small stack", a_small_stack},
    {"inside the host's task", inside_the_hosts_task},
    {"the diagonal's imaginary part is never read", the_diagonals_imaginary_part_is_never_read},
    CU_TEST_INFO_NULL};
