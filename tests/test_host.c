/* Life inside another program. */
#include <dirent.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <starpu.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/text.h"
#include "support.h"

enum { N = 40 };

/* A chain's Laplacian. It uses no scratch memory, so threads and children may call it. */
static qeig_status solve_chain(qeig_context *context, int n, void *vectors)
{
    double *a = calloc((size_t)n * (size_t)(n + 1), sizeof *a), *values = a + (size_t)n * (size_t)n;
    for (int i = 0; i < n; i++) {
        a[i + i * n] = 2;
        a[i + 1 + i * n] = -1;
    }
    qeig_matrix in = {QEIG_DOUBLE, n, n, a, n}, out = {QEIG_DOUBLE, n, n, vectors, n};
    qeig_status status = qeig_eig(context, 'L', &in, NULL, values, vectors ? &out : NULL);
    for (int k = 0; k < n && status == QEIG_OK; k++)
        if (fabs(values[k] - 2 + 2 * cos(PI * (k + 1) / (n + 1))) > 4e-12)
            status = QEIG_ERROR_ACCURACY;
    free(a);
    return status;
}

static qeig_status solve_once(double *vectors)
{
    qeig_context *context = small_context(10, 16);
    qeig_status status = solve_chain(context, N, vectors);
    qeig_destroy(context);
    return status;
}

static void same_bits_on_any_schedule(void)
{
    static const char *const settings[][2] = {{"STARPU_SCHED", "eager"}, {"STARPU_SCHED", "prio"},
                                              {"STARPU_SCHED", "dmda"},  {"STARPU_SCHED", "dmdas"},
                                              {"STARPU_NCPU", "1"},      {"STARPU_NCPU", "3"},
                                              {"QEIG_GROUP", "2"},       {"QEIG_SEED", "2"}};
    size_t bytes = sizeof(double) * N * N;
    double *first = scratch(1, bytes), *other = scratch(1, bytes);
    CHECK(solve_once(first) == QEIG_OK);
    for (int k = 0; k < 8; k++) {
        describe_case("%s=%s", settings[k][0], settings[k][1]);
        setenv(settings[k][0], settings[k][1], 1);
        CHECK(solve_once(other) == QEIG_OK);
        CHECK((memcmp((void *)first, (void *)other, bytes) == 0) == (k < 7));
        unsetenv(settings[k][0]);
    }
}

static void the_hosts_starpu_runs_on(void)
{
    setenv("STARPU_SILENT", "1", 1);
    CHECK(starpu_init(NULL) == 0);
    qeig_context *context = small_context(10, 16);
    succeeded(context, solve_chain(context, N, NULL));
    succeeded(context, solve_chain(context, N, NULL));
    struct starpu_task *task = starpu_task_create();
    task->synchronous = 1;
    CHECK(starpu_is_initialized() && starpu_task_submit(task) == 0);
    starpu_shutdown();
    CHECK(!starpu_is_initialized());
    succeeded(context, solve_chain(context, N, NULL));
    qeig_destroy(context);
    unsetenv("STARPU_SILENT");
}

static void *solve_in_thread(void *failures)
{
    for (int k = 0; k < 3; k++)
        *(int *)failures += solve_once(NULL) != QEIG_OK;
    return NULL;
}

static void several_threads(void)
{
    pthread_t threads[4];
    int failures[4] = {0};
    for (int k = 0; k < 4; k++)
        pthread_create(&threads[k], NULL, solve_in_thread, &failures[k]);
    for (int k = 0; k < 4; k++)
        CHECK(pthread_join(threads[k], NULL) == 0 && failures[k] == 0);
}

static pid_t solve_in_child(qeig_context *inherited, const char *home)
{
    pid_t child = fork();
    if (child != 0)
        return child;
    alarm(120);
    unsetenv("STARPU_PERF_MODEL_DIR");
    unsetenv("XDG_CACHE_HOME");
    unsetenv("STARPU_HOME");
    setenv("HOME", home, 1);
    qeig_status status = inherited ? solve_chain(inherited, N, NULL) : solve_once(NULL);
    qeig_destroy(inherited);
    _exit((int)status);
}

static bool ended_well(pid_t child)
{
    int status = -1;
    return waitpid(child, &status, 0) == child && status == 0;
}

static void a_forked_child_works(void)
{
    qeig_context *context = small_context(10, 16);
    succeeded(context, solve_chain(context, N, NULL));
    CHECK(ended_well(solve_in_child(context, "/")));
    succeeded(context, solve_chain(context, N, NULL));
    qeig_destroy(context);
}

static void any_home_and_many_first_runs(void)
{
    char fresh[] = "home-XXXXXX";
    CHECK(mkdtemp(fresh) != NULL);
    const char *homes[] = {fresh, fresh, fresh, fresh, "/no/such/home", "/proc"};
    pid_t children[6];
    for (int k = 0; k < 6; k++)
        children[k] = solve_in_child(NULL, homes[k]);
    for (int k = 0; k < 6; k++)
        CHECK(ended_well(children[k]));
    remove_tree(fresh);
}

static struct text environment_now(void)
{
    struct text all = {0};
    for (char **entry = environ; *entry; entry++)
        text_add(&all, "%s\n", *entry);
    return all;
}

static void on_signal(int signal)
{
    (void)signal;
}

static void nothing_of_the_hosts_changes(void)
{
    cpu_set_t before, after;
    struct text environment = environment_now();
    FILE *log = tmpfile();
    int standard_error = dup(STDERR_FILENO);
    dup2(fileno(log), STDERR_FILENO);
    signal(SIGINT, on_signal);
    sched_getaffinity(0, sizeof before, &before);
    qeig_context *context = small_context(10, 16);
    succeeded(context, solve_chain(context, N, NULL));
    sched_getaffinity(0, sizeof after, &after);
    struct text later = environment_now();
    CHECK(signal(SIGINT, SIG_DFL) == on_signal && CPU_EQUAL(&before, &after));
    CHECK(environment.data && later.data && strcmp(environment.data, later.data) == 0);
    qeig_destroy(context);
    dup2(standard_error, STDERR_FILENO);
    CHECK(lseek(fileno(log), 0, SEEK_END) == 0);
    close(standard_error);
    fclose(log);
    text_free(&environment);
    text_free(&later);
}

static int count_running_threads(void)
{
    DIR *tasks = opendir("/proc/self/task");
    int running = 0;
    for (struct dirent *task; tasks && (task = readdir(tasks));) {
        char path[300], line[256] = "";
        snprintf(path, sizeof path, "/proc/self/task/%s/stat", task->d_name);
        FILE *file = task->d_name[0] == '.' ? NULL : fopen(path, "re");
        running += file && fgets(line, sizeof line, file) && strstr(line, ") R ");
        if (file)
            fclose(file);
    }
    if (tasks)
        closedir(tasks);
    return running;
}

static void workers_sleep_between_calls(void)
{
    qeig_context *context = small_context(10, 16);
    succeeded(context, solve_chain(context, N, NULL));
    for (int k = 0; k < 500 && count_running_threads() > 1; k++)
        usleep(10000);
    CHECK(count_running_threads() == 1);
    qeig_destroy(context);
}

static int cancel(void *calls, const char *stage, double fraction)
{
    *(int *)calls += *stage && fraction >= 0 && fraction <= 1;
    return 1;
}

static void progress_can_cancel(void)
{
    for (int leaf = 10; leaf <= 100; leaf *= 10) {
        qeig_context *context = small_context(leaf, 16);
        double *vectors = scratch((size_t)N * N, sizeof *vectors);
        int calls = 0;
        qeig_on_progress(context, cancel, &calls);
        CHECK(solve_chain(context, N, vectors) == QEIG_CANCELLED && calls == 1 && vectors[0] == 0);
        qeig_on_progress(context, NULL, NULL);
        succeeded(context, solve_chain(context, N, vectors));
        qeig_destroy(context);
    }
}

/* Under AddressSanitizer the heap figures are 0, and its leak check takes their place. */
static void a_thousand_solves_keep_no_memory(void)
{
    qeig_context *context = small_context(5, 16);
    qeig_set(context, "mixed", "off");
    double before = 0;
    int failures = 0;
    for (int k = 0; k < 1050; k++) {
        before = k == 50 ? (double)mallinfo2().uordblks : before;
        failures += solve_chain(context, k % 4 ? 5 : 6, NULL) != QEIG_OK;
    }
    CHECK(failures == 0);
    CHECK_BELOW((double)mallinfo2().uordblks - before, 100000);
    qeig_destroy(context);
}

CU_TestInfo host_tests[] = {{"the same bits on any schedule", same_bits_on_any_schedule},
                            {"the host's StarPU runs on", the_hosts_starpu_runs_on},
                            {"several threads", several_threads},
                            {"a forked child works", a_forked_child_works},
                            {"any home, and many first runs", any_home_and_many_first_runs},
                            {"nothing of the host's changes", nothing_of_the_hosts_changes},
                            {"workers sleep between calls", workers_sleep_between_calls},
                            {"progress can cancel", progress_can_cancel},
                            {"a thousand solves keep no memory", a_thousand_solves_keep_no_memory},
                            CU_TEST_INFO_NULL};
