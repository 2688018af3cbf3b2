/* usage: mpirun -np 5 scalapack   A program written for ScaLAPACK alone, on a grid that leaves one
 * rank out. Its matrix is a chain with a phase, which lies inside a larger one. */
#include <complex.h>
#include <math.h>
#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>

#include "base/entry.h"

enum { N = 45, BLOCK = 4, TOP = 4, LEFT = 8, WHOLE = 56, ROOM = 40000 };

void Cblacs_get(int context, int what, int *value);
void Cblacs_gridinit(int *context, const char *order, int rows, int cols);
void Cblacs_gridinfo(int context, int *rows, int *cols, int *row, int *col);

// NOLINTBEGIN(clang-diagnostic-strict-prototypes)
typedef void driver();
driver pssyevd_, pdsyevd_, pcheevd_, pzheevd_, pssyevr_, pdsyevr_, pcheevr_, pzheevr_;
// NOLINTEND(clang-diagnostic-strict-prototypes)

static int grid, my_row, my_col;
static double complex a[WHOLE * WHOLE], z[WHOLE * WHOLE], work[ROOM], rwork[ROOM];
static double values[N];
static int iwork[ROOM];

struct request {
    int type; /* as qeig numbers them */
    char range, uplo;
    int top, left, first_row;
    int first, count; /* of the pairs that must come back */
};

static double exact_value(int k)
{
    return -2 * cos(acos(-1) * (k + 1) / (N + 1));
}

static double exact_size(int site, int k)
{
    return fabs(sqrt(2.0 / (N + 1)) * sin(acos(-1) * (site + 1) * (k + 1) / (N + 1)));
}

static int global(int local, int turn)
{
    return (local / BLOCK * 2 + turn) * BLOCK + local % BLOCK;
}

static struct window local(void *data, int type)
{
    return (struct window){data, {0, 1, WHOLE, WHOLE / 2, WHOLE / 2, type, 0}};
}

/* The other triangle and the frame hold a number that must not be read or changed. */
static void fill(struct request r)
{
    for (int l = 0; l < WHOLE / 2; l++) {
        for (int k = 0; k < WHOLE / 2; k++) {
            int i = global(k, my_row ^ r.first_row) - r.top, j = global(l, my_col) - r.left;
            int below = r.uplo == 'L' ? i - j : j - i;
            bool given = i >= 0 && j >= 0 && i < N && j < N && below >= 0;
            struct number link = r.type < 2 ? number(-1, 0) : number(0.6, 0.8);
            put(local(a, r.type), k, l, given && below == 1 ? link : number(given ? 0 : 99, 0));
            put(local(z, r.type), k, l, number(99, 0));
        }
    }
}

static double worst_error(struct request r)
{
    double worst = 0;
    for (int k = 0; k < r.count; k++)
        worst +=
            fabs((r.type % 2 ? values[k] : ((float *)values)[k]) - exact_value(r.first + k)) / N;
    for (int l = 0; l < WHOLE / 2; l++) {
        for (int k = 0; k < WHOLE / 2; k++) {
            int i = global(k, my_row ^ r.first_row) - r.top, j = global(l, my_col) - r.left;
            bool inside = i >= 0 && j >= 0 && i < N && j < N;
            double error = fabs(sqrt(square(get(local(z, r.type), k, l))) -
                                (inside ? exact_size(i, r.first + j) : 99));
            worst = (inside && j >= r.count) || error <= worst ? worst : error;
        }
    }
    return worst;
}

static int solve(struct request r, int room, int *found)
{
    static driver *const evd[] = {pssyevd_, pdsyevd_, pcheevd_, pzheevd_}, *const evr[] = {
                                                                               pssyevr_, pdsyevr_,
                                                                               pcheevr_, pzheevr_};
    int whole = r.top || r.left ? WHOLE : N;
    int d[] = {1, grid, whole, whole, BLOCK, BLOCK, r.first_row, 0, WHOLE};
    int n = N, i = r.top + 1, j = r.left + 1, il = r.first + 1, iu = r.first + r.count, nz = 0,
        info = 99;
    double ends[] = {exact_value(il - 1) - 1e-3, exact_value(iu - 1) + 1e-3};
    float short_ends[] = {(float)ends[0], (float)ends[1]};
    void *low = r.type % 2 ? (void *)ends : short_ends,
         *high = r.type % 2 ? (void *)(ends + 1) : short_ends + 1;
    if (!r.range && r.type < 2)
        evd[r.type]("V", &r.uplo, &n, a, &i, &j, d, values, z, &i, &j, d, work, &room, iwork, &room,
                    &info, 1L, 1L);
    else if (!r.range)
        evd[r.type]("V", &r.uplo, &n, a, &i, &j, d, values, z, &i, &j, d, work, &room, rwork, &room,
                    iwork, &room, &info, 1L, 1L);
    else if (r.type < 2)
        evr[r.type]("V", &r.range, &r.uplo, &n, a, &i, &j, d, low, high, &il, &iu, found, &nz,
                    values, z, &i, &j, d, work, &room, iwork, &room, &info, 1L, 1L, 1L);
    else
        evr[r.type]("V", &r.range, &r.uplo, &n, a, &i, &j, d, low, high, &il, &iu, found, &nz,
                    values, z, &i, &j, d, work, &room, rwork, &room, iwork, &room, &info, 1L, 1L,
                    1L);
    *found = r.range ? (nz == *found ? nz : -1) : N;
    return info;
}

static int fails(struct request r)
{
    int found = 0;
    fill(r);
    int query = solve(r, -1, &found), room = iwork[0], info = solve(r, ROOM, &found);
    double error = worst_error(r);
    bool right =
        !query && room > 0 && !info && found == r.count && error < (r.type % 2 ? 1e-10 : 3e-3);
    if (!right)
        printf("type %d, range %c: INFO %d, %d pairs, error %g\n", r.type, r.range ? r.range : '-',
               info, found, error);
    return !right;
}

/* With an argument, only what ScaLAPACK's own drivers get right. */
int main(int argc, char **argv)
{
    int rows = 0, cols = 0, failures = 0, found = 0, inner = argc == 1;
    MPI_Init(&argc, &argv);
    Cblacs_get(0, 0, &grid);
    Cblacs_gridinit(&grid, "C", 2, 2);
    Cblacs_gridinfo(grid, &rows, &cols, &my_row, &my_col);
    for (int type = 0; type < 4 && my_row >= 0; type++) {
        failures += fails((struct request){type, 0, "LU"[type % 2], .count = N});
        failures += fails((struct request){type, "IV"[type / 2], 'L', inner * TOP, inner * LEFT,
                                           inner * type % 2, 7, 12});
    }
    if (my_row >= 0 && inner) {
        failures += fails((struct request){1, 0, 'L', TOP, LEFT, 1, 0, N});
        failures += fails((struct request){3, 'A', 'U', 0, TOP, 1, 0, N});
        failures += solve((struct request){1, 0, 'X', .count = N}, ROOM, &found) != -2;
    }
    MPI_Finalize();
    return failures != 0;
}
