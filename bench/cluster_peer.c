/* usage: mpirun cluster_peer pdsyevd|elpa1|elpa2 N BLOCK [ELPA-KERNEL]   Prints the seconds for a
 * random symmetric matrix. */
#include <elpa/elpa.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/entry.h"

void Cblacs_get(int context, int what, int *value);
void Cblacs_gridinit(int *context, const char *order, int rows, int cols);
void pdsyevd_(const char *jobz, const char *uplo, const int *n, double *a, const int *ia,
              const int *ja, const int *desca, double *w, double *z, const int *iz, const int *jz,
              const int *descz, double *work, const int *lwork, int *iwork, const int *liwork,
              int *info, size_t, size_t);

/* On a grid of one row, so each rank holds whole columns. */
struct problem {
    int n, block, kernel, rank, size, cols;
    double *a, *values, *vectors;
};

static void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (!memory)
        abort();
    return memory;
}

static void fill(struct problem *p)
{
    size_t n = (size_t)p->n;
    p->a = allocate(n * n / (size_t)p->size + n * (size_t)p->block, sizeof(double));
    p->vectors = allocate(n * n / (size_t)p->size + n * (size_t)p->block, sizeof(double));
    p->values = allocate(n, sizeof(double));
    for (size_t j = 0; j < n; j++) {
        if (j / (size_t)p->block % (size_t)p->size != (size_t)p->rank)
            continue;
        double *column = p->a + n * (size_t)p->cols++;
        for (size_t i = 0; i < n; i++)
            column[i] = unit_interval(scramble(i < j ? i * n + j : j * n + i)) - 0.5;
    }
}

static int solve_with_scalapack(struct problem *p)
{
    int context = 0, one = 1, info = 0, lwork = -1, liwork = 7 * p->n + 8 * p->size + 2;
    Cblacs_get(0, 0, &context);
    Cblacs_gridinit(&context, "R", 1, p->size);
    int layout[] = {1, context, p->n, p->n, p->block, p->block, 0, 0, p->n};
    int *iwork = allocate((size_t)liwork, sizeof(int));
    for (int pass = 0; pass < 2; pass++) {
        double *work = allocate((size_t)abs(lwork), sizeof(double));
        pdsyevd_("V", "L", &p->n, p->a, &one, &one, layout, p->values, p->vectors, &one, &one,
                 layout, work, &lwork, iwork, &liwork, &info, 1, 1);
        lwork = (int)work[0];
        free(work);
    }
    free(iwork);
    return info;
}

static int solve_with_elpa(struct problem *p, int solver)
{
    int error = elpa_init(20211125);
    elpa_t elpa = elpa_allocate(&error);
    const char *names[] = {"na",          "nev",        "local_nrows",
                           "local_ncols", "nblk",       "mpi_comm_parent",
                           "process_row", "process_col"};
    int values[] = {p->n, p->n, p->n, p->cols, p->block, MPI_Comm_c2f(MPI_COMM_WORLD), 0, p->rank};
    for (int k = 0; k < 8; k++)
        elpa_set_integer(elpa, names[k], values[k], &error);
    if (elpa_setup(elpa) != ELPA_OK)
        return 1;
    elpa_set_integer(elpa, "solver", solver, &error);
    if (p->kernel)
        elpa_set_integer(elpa, "real_kernel", p->kernel, &error);
    if (error != ELPA_OK)
        return error;
    elpa_eigenvectors_double(elpa, p->a, p->values, p->vectors, &error);
    return error;
}

int main(int argc, char **argv)
{
    if (argc < 4)
        return 2;
    struct problem p = {.n = (int)strtol(argv[2], NULL, 10),
                        .block = (int)strtol(argv[3], NULL, 10),
                        .kernel = argc > 4 ? (int)strtol(argv[4], NULL, 10) : 0};
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &p.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &p.size);
    fill(&p);
    MPI_Barrier(MPI_COMM_WORLD);
    double start = MPI_Wtime();
    int solver = strcmp(argv[1], "elpa1") == 0 ? ELPA_SOLVER_1STAGE : ELPA_SOLVER_2STAGE;
    int failed =
        strcmp(argv[1], "pdsyevd") == 0 ? solve_with_scalapack(&p) : solve_with_elpa(&p, solver);
    MPI_Barrier(MPI_COMM_WORLD);
    if (p.rank == 0)
        printf("%g\n", MPI_Wtime() - start);
    free(p.a);
    free(p.vectors);
    free(p.values);
    MPI_Finalize();
    return failed != 0;
}
