/* usage: mpirun -np 3 batch   Member k is k times the same matrix, and two members are not finite.
 */
#include <math.h>
#include <mpi.h>
#include <string.h>

#include <qeig.h>

enum { COUNT = 7, LD = 3 };

static int is_bad(int k)
{
    return k == 3 || k == 6;
}

/* What a rank had in the gaps, and in the outputs of a bad member, must still be there. */
static int is_wrong(int k, qeig_status status, const double *values, double v[2][LD], double mark)
{
    if (v[0][2] != mark || v[1][2] != mark)
        return 1;
    if (is_bad(k))
        return status != QEIG_ERROR_INPUT || v[0][0] != mark || values[0] != mark;
    return status != QEIG_OK || fabs(values[0] - (k + 1)) + fabs(values[1] - 3 * (k + 1)) > 1e-13 ||
           fabs(v[1][0] - sqrt(0.5)) + fabs(v[0][0] + v[0][1]) > 1e-14;
}

static int fails(int rank)
{
    double a[COUNT][2][2], v[COUNT][2][LD], values[COUNT][2], mark = 100 + rank;
    qeig_status statuses[COUNT];
    for (int k = 0; k < COUNT; k++) {
        for (int j = 0; j < 2; j++) {
            a[k][j][j] = is_bad(k) ? NAN : 2.0 * (k + 1);
            a[k][j][1 - j] = k + 1;
            v[k][j][0] = v[k][j][1] = v[k][j][2] = values[k][j] = mark;
        }
    }
    qeig_matrix in = {QEIG_DOUBLE, 2, 2, a, 2}, out = {QEIG_DOUBLE, 2, 2, v, LD};
    qeig_context *context = qeig_create();
    int failed = qeig_distribute(context, MPI_Comm_c2f(MPI_COMM_WORLD), 'R', 1, 3, 1, 1) ||
                 qeig_eig_batch(context, 'L', &in, 4, COUNT, values[0], &out, (int64_t)2 * LD,
                                statuses) != QEIG_ERROR_INPUT ||
                 !strstr(qeig_message(context), "matrix 3 of") ||
                 !strstr(qeig_message(context), "2 failed in all") ||
                 qeig_figure(context, "count") != COUNT - 2;
    for (int k = 0; !failed && k < COUNT; k++)
        failed = is_wrong(k, statuses[k], values[k], v[k], mark);
    qeig_destroy(context);
    return failed;
}

int main(int argc, char **argv)
{
    int level = 0, rank = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    int failed = fails(rank);
    MPI_Finalize();
    return failed;
}
