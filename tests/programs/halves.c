/* usage: mpirun -np 3 halves   The first two ranks solve together, while the third waits. */
#include <math.h>
#include <mpi.h>
#include <stdlib.h>

#include <qeig.h>

enum { N = 60 };

static int talk_to_self(void *calls, const char *stage, double fraction)
{
    (void)stage;
    double echo = 0;
    MPI_Sendrecv(&fraction, 1, MPI_DOUBLE, 0, 0, &echo, 1, MPI_DOUBLE, 0, 0, MPI_COMM_SELF,
                 MPI_STATUS_IGNORE);
    *(int *)calls += echo == fraction;
    return 0;
}

static int fails(MPI_Comm pair, int rank)
{
    static double a[N / 2][N], values[N];
    for (int j = 0; j < N / 2; j++)
        for (int i = 0; i < N; i++)
            a[j][i] = abs(i - 2 * j - rank) == 1;
    qeig_matrix in = {QEIG_DOUBLE, N, N, a, N};
    qeig_context *context = qeig_create();
    int calls = 0;
    qeig_set(context, "leaf", "10");
    qeig_on_progress(context, talk_to_self, &calls);
    int failed = qeig_distribute(context, MPI_Comm_c2f(pair), 'R', 1, 2, 1, 1) ||
                 qeig_eig(context, 'L', &in, NULL, values, &in);
    qeig_destroy(context);
    return failed || calls == 0 || fabs(values[0] + 2 * cos(acos(-1) / (N + 1))) > 1e-12;
}

int main(int argc, char **argv)
{
    int level = 0, rank = 0;
    MPI_Comm part;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank / 2, 0, &part);
    int failed = rank < 2 && fails(part, rank);
    MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    MPI_Finalize();
    return failed;
}
