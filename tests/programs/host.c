/* usage: host CASE   A LAPACK program that exits with 0 if a call leaves it as LAPACK would. */
#include <math.h>
#include <omp.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef INTEGER
#define INTEGER int
#endif

enum { N = 60, ROOM = 100000 };

void dsyevd_(const char *, const char *, const INTEGER *, double *, const INTEGER *, double *,
             double *, const INTEGER *, INTEGER *, const INTEGER *, INTEGER *, size_t, size_t);
void dgesdd_(const char *, const INTEGER *, const INTEGER *, double *, const INTEGER *, double *,
             double *, const INTEGER *, double *, const INTEGER *, double *, const INTEGER *,
             INTEGER *, INTEGER *, size_t);

static double a[N * N], w[N], work[ROOM];
static INTEGER iwork[ROOM], info;
static jmp_buf before_the_error;
static int changes;

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name, readability-non-const-parameter)
int setenv(const char *name, const char *value, int overwrite)
{
    return ++changes + printf("setenv %s %s %d\n", name, value, overwrite) < 0;
}

int unsetenv(const char *name)
{
    return ++changes + printf("unsetenv %s\n", name) < 0;
}

int putenv(char *setting)
{
    return ++changes + printf("putenv %s\n", setting) < 0;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name, readability-non-const-parameter)

void xerbla_(void)
{
    longjmp(before_the_error, 1);
}

/* A matrix of ones has the largest value N. */
static int solves(INTEGER room)
{
    INTEGER n = N, integers = ROOM;
    for (int k = 0; k < N * N; k++)
        a[k] = 1;
    info = -1;
    dsyevd_("V", "L", &n, a, &n, w, work, &room, iwork, &integers, &info, 1, 1);
    return info == 0 && (room < 0 || fabs(w[N - 1] - N) < 1e-12);
}

static void leave_by_xerbla(void)
{
    INTEGER n = 5, one = 1;
    if (!setjmp(before_the_error))
        dgesdd_("N", &n, &n, a, &n, w, a, &one, a, &one, work, &one, iwork, &info, 1);
}

int main(int argc, char **argv)
{
    if (argc > 1 && strcmp(argv[1], "xerbla") == 0)
        leave_by_xerbla();
    omp_set_num_threads(3);
    double best = solves(-1) ? work[0] : NAN;
    return !(solves(ROOM) && work[0] == best && omp_get_max_threads() == 3 && changes == 0);
}
