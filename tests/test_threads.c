/* Many host threads at once, each on every path. scripts/sanitize runs this under TSan. */
#include <pthread.h>

#include "support.h"

enum { THREADS = 12, LARGEST = 330 };

enum path { LANE, SMALL, CLUSTER, CLUSTER_VALUES, OVERLAP, SHARED, BATCH, SVD, TILES, PATH_COUNT };

static const int orders[PATH_COUNT] = {3, 40, 40, 40, 40, LARGEST, 6, 30, 60};

static struct {
    qeig_matrix a[PATH_COUNT], b;
    double *exact[PATH_COUNT];
} inputs;

struct visitor {
    int first;
    double values[LARGEST], vectors[LARGEST * LARGEST], error;
};

static qeig_status solve(qeig_context *c, enum path path, struct visitor *v)
{
    int n = orders[path];
    qeig_matrix out = {QEIG_DOUBLE, n, n, v->vectors, n};
    const qeig_matrix *a = &inputs.a[path];
    qeig_set(c, "leaf", path == TILES || path == SVD ? "16" : "1024");
    qeig_set(c, "tile", "32");
    if (path == BATCH)
        return qeig_eig_batch(c, 'L', a, 0, 1, v->values, &out, 0, NULL);
    if (path == SVD)
        return qeig_svd(c, a, v->values, &out, NULL);
    return qeig_eig(c, 'L', a, path == OVERLAP ? &inputs.b : NULL, v->values,
                    path == CLUSTER_VALUES ? NULL : &out);
}

static void *visit_every_path(void *data)
{
    struct visitor *v = data;
    qeig_context *c = qeig_create();
    for (int k = 0; k < 2 * PATH_COUNT; k++) {
        enum path path = (enum path)((v->first + k) % PATH_COUNT);
        int n = orders[path];
        v->error = solve(c, path, v) == QEIG_OK ? v->error : INFINITY;
        for (int j = 0; j < n; j++)
            v->error += fabs(v->values[path == SVD ? n - 1 - j : j] - inputs.exact[path][j]) / n;
    }
    qeig_destroy(c);
    return NULL;
}

static void every_path_side_by_side(void)
{
    for (int path = 0; path < PATH_COUNT; path++) {
        int n = orders[path];
        double *exact =
            make_spectrum(path == CLUSTER || path == CLUSTER_VALUES ? MULTIPLE : EVEN, n);
        for (int j = 0; j < n; j++)
            exact[j] += 2;
        inputs.a[path] = pack(with_spectrum(QEIG_DOUBLE, exact, n), QEIG_DOUBLE);
        inputs.exact[path] = exact;
    }
    inputs.b = pack(identity(orders[OVERLAP]), QEIG_DOUBLE);
    struct visitor *visitors = scratch(THREADS, sizeof *visitors);
    pthread_t threads[THREADS];
    for (int k = 0; k < THREADS; k++) {
        visitors[k].first = k;
        CHECK(pthread_create(&threads[k], NULL, visit_every_path, &visitors[k]) == 0);
    }
    for (int k = 0; k < THREADS; k++)
        if (CHECK(pthread_join(threads[k], NULL) == 0))
            CHECK_BELOW(visitors[k].error, 1e-12);
}

CU_TestInfo thread_tests[] = {{"every path side by side", every_path_side_by_side},
                              CU_TEST_INFO_NULL};
