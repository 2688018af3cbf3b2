/* usage: A=FILE lapacke_peer N   Prints the seconds of LAPACKE_dsyevd, and then the values. */
#include <lapacke.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static int solve(FILE *file, int n, double *a, double *values)
{
    if (fread(a, sizeof *a * (size_t)n, (size_t)n, file) != (size_t)n)
        return 1;
    double start = now();
    int info = LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', n, a, n, values);
    printf("%g\n", now() - start);
    for (int k = 0; k < n; k++)
        printf("%.17g\n", values[k]);
    return info != 0;
}

int main(int count, char **words)
{
    const char *path = getenv("A");
    FILE *file = count == 2 && path ? fopen(path, "rb") : NULL;
    if (!file)
        return 2;
    size_t n = strtoul(words[1], NULL, 10);
    double *a = calloc(n * (n + 1), sizeof *a);
    int status = a ? solve(file, (int)n, a, a + n * n) : 1;
    free(a);
    fclose(file);
    return status;
}
