/* The lowest modes of a chain, with the matrix in ScaLAPACK's layout on a grid of ranks.
 *     mpicc distributed.c $(pkg-config --cflags --libs qeig) -lm && mpirun -np 4 ./a.out */
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#include <qeig.h>

enum { N = 150, BLOCK = 16, WANTED = 20 };

/* The global index of a process's k-th row or column. */
static int global(int k, int process, int processes)
{
    return (k / BLOCK * processes + process) * BLOCK + k % BLOCK;
}

static double mode(int site, int k)
{
    return sqrt(2.0 / (N + 1)) * sin(acos(-1) * (site + 1) * (k + 1) / (N + 1));
}

int main(int argc, char **argv)
{
    int level, rank, size, grid[2] = {0, 0};
    MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    MPI_Dims_create(size, 2, grid);
    int row = rank / grid[1], col = rank % grid[1];

    static double a[N][N], v[WANTED][N], values[WANTED]; /* more than a rank's share needs */
    for (int j = 0; global(j, col, grid[1]) < N; j++) {
        for (int i = 0; global(i, row, grid[0]) < N; i++) {
            int distance = abs(global(i, row, grid[0]) - global(j, col, grid[1]));
            a[j][i] = 2 * (distance == 0) - (distance == 1);
        }
    }
    qeig_matrix in = {QEIG_DOUBLE, N, N, a, N}, out = {QEIG_DOUBLE, N, WANTED, v, N};
    qeig_context *context = qeig_create();
    int failed = qeig_distribute(context, MPI_Comm_c2f(MPI_COMM_WORLD), 'R', grid[0], grid[1],
                                 BLOCK, BLOCK) ||
                 qeig_eig_index(context, 'U', &in, NULL, 0, WANTED - 1, values, &out);
    if (rank == 0 && failed)
        fprintf(stderr, "qeig: %s\n", qeig_message(context));
    else if (rank == 0)
        printf("lowest eigenvalue %.12f on %d ranks\n", values[0], size);

    for (int j = 0; global(j, col, grid[1]) < WANTED; j++)
        for (int i = 0; global(i, row, grid[0]) < N; i++)
            failed |= fabs(fabs(v[j][i]) -
                           fabs(mode(global(i, row, grid[0]), global(j, col, grid[1])))) > 1e-8;
    qeig_destroy(context);
    MPI_Finalize();
    return failed;
}
