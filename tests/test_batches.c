/* Many matrices in one call. */
#include "support.h"

static qeig_matrix member(qeig_matrix all, int k)
{
    all.cols = all.rows;
    all.data = (char *)all.data + (size_t)(k * all.rows * all.ld) * scalar_size(all.type);
    return all;
}

/* Matrix 1 is not finite, and matrix 2 is so large that it needs a call of its own. */
static void check_batch(qeig_context *c, qeig_type type, int n, int count)
{
    struct dense all = zeros(n, n * count);
    double huge = is_double(type) ? 0x1p1000 : 0x1p120;
    for (int k = 0; k < count; k++) {
        struct dense g = random_matrix(type, n, n),
                     a = sum(zeros(n, n), k == 2 ? huge : 1, sum(g, 1, transposed(g)));
        memcpy(&AT(all, 0, k * n), a.at, sizeof(wide) * (size_t)n * (size_t)n);
    }
    AT(all, 0, n) = NAN;
    qeig_matrix in = pack(all, type), out = pack(zeros(n, n * count), type), a = member(in, 0),
                v = member(out, 0);
    double *values = scratch((size_t)n * (size_t)count, sizeof *values);
    qeig_status *statuses = scratch((size_t)count, sizeof *statuses);
    CHECK(qeig_eig_batch(c, type % 2 ? 'U' : 'L', &a, n * in.ld, count, values, &v, n * in.ld,
                         statuses) == QEIG_ERROR_INPUT);
    CHECK(says(c, "matrix 1 of") && says(c, "not finite") && qeig_figure(c, "count") == count - 1);
    CHECK(statuses[1] == QEIG_ERROR_INPUT && values[n] == 0 && norm(unpack(member(out, 1))) == 0);
    for (int i = 0; i < n; i++)
        values[2 * n + i] /= huge;
    for (int k = 0; k < count; k++)
        if (k != 1 && CHECK(statuses[k] == QEIG_OK))
            check_pairs(sum(zeros(n, n), k == 2 ? 1 / huge : 1, unpack(member(in, k))),
                        values + (size_t)k * (size_t)n, unpack(member(out, k)),
                        default_delta(type));
    CHECK(qeig_eig_batch(c, 'L', &a, n - 1, count, values, NULL, 0, NULL) == QEIG_ERROR_ARGUMENT);
    succeeded(c, qeig_eig_batch(c, 'L', &a, 0, 0, NULL, NULL, 0, NULL));
}

static void one_bad_matrix_is_named(void)
{
    qeig_context *c = small_context(20, 24);
    const int cases[][2] = {{1, 4}, {3, 30}, {16, 90}, {25, 4}};
    for (int k = 0; k < 16; k++) {
        describe_case("order %d, type %d", cases[k / 4][0], k % 4);
        check_batch(c, (qeig_type)(k % 4), cases[k / 4][0], cases[k / 4][1]);
    }
    qeig_destroy(c);
}

CU_TestInfo batch_tests[] = {{"one bad matrix is named", one_bad_matrix_is_named},
                             CU_TEST_INFO_NULL};
