/* usage: mpirun -np 5 scalapack   A program written for ScaLAPACK alone, on a grid that leaves one
 * rank out. Its matrix is a chain with a phase, which lies inside a larger one. */
#include <complex.h>
#include <math.h>
#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>

#include "base/entry.h"
#include "lapack/pointers.h"

enum { N = 45, BLOCK = 4, TOP = 4, LEFT = 8, WHOLE = 56, ROOM = 40000 };

void Cblacs_get(int context, int what, int *value);
void Cblacs_gridinit(int *context, const char *order, int rows, int cols);
void Cblacs_gridinfo(int context, int *rows, int *cols, int *row, int *col);

// NOLINTBEGIN(clang-diagnostic-strict-prototypes)
typedef void driver();
driver pssyev_, pdsyev_, pcheev_, pzheev_, pssyevx_, pdsyevx_, pcheevx_, pzheevx_;
driver pssygvx_, pdsygvx_, pchegvx_, pzhegvx_, pssygst_, pdsygst_, pchegst_, pzhegst_;
driver pssyngst_, pdsyngst_, pchengst_, pzhengst_;
driver pssyevd_, pdsyevd_, pcheevd_, pzheevd_, pssyevr_, pdsyevr_, pcheevr_, pzheevr_;
// NOLINTEND(clang-diagnostic-strict-prototypes)

static int grid, my_row, my_col;
static double complex a[WHOLE * WHOLE], b[WHOLE * WHOLE], z[WHOLE * WHOLE], work[ROOM], rwork[ROOM];
static double values[N];
static int iwork[ROOM];

struct request {
    int type; /* as qeig numbers them */
    char range, uplo;
    int top, left, first_row;
    int first, count; /* of the pairs that must come back */
    enum { NEWER, OLDER, WITH_OVERLAP } family;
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
            put(local(b, r.type), k, l, number(given ? below == 0 : 99, 0));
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

struct call {
    void *at[36];
    int count;
};

/* The list ends with NULL. */
static void add(struct call *c, void *const *arguments)
{
    while (*arguments)
        c->at[c->count++] = *arguments++;
}

#define ADD_IF(wanted, ...) add(&c, (wanted) ? (void *[]){__VA_ARGS__, NULL} : (void *[]){NULL})

static int solve(struct request r, int room, int *found)
{
    static driver *const drivers[][4] = {{pssyevd_, pdsyevd_, pcheevd_, pzheevd_},
                                         {pssyevr_, pdsyevr_, pcheevr_, pzheevr_},
                                         {pssyev_, pdsyev_, pcheev_, pzheev_},
                                         {pssyevx_, pdsyevx_, pcheevx_, pzheevx_},
                                         {NULL},
                                         {pssygvx_, pdsygvx_, pchegvx_, pzhegvx_}};
    static int failed[N], clusters[8];
    int whole = r.top || r.left ? WHOLE : N, one = 1, nz = 0, info = 99;
    int d[] = {1, grid, whole, whole, BLOCK, BLOCK, r.first_row, 0, WHOLE};
    int n = N, i = r.top + 1, j = r.left + 1, il = r.first + 1, iu = r.first + r.count;
    double ends[] = {exact_value(il - 1) - 1e-3, exact_value(iu - 1) + 1e-3}, zero = 0, gaps[4];
    float short_ends[] = {(float)ends[0], (float)ends[1]};
    bool expert = r.range && r.family != NEWER;
    struct call c = {0};
    ADD_IF(r.family == WITH_OVERLAP, &one);
    ADD_IF(true, "V");
    ADD_IF(r.range, &r.range);
    ADD_IF(true, &r.uplo, &n, a, &i, &j, d);
    ADD_IF(r.family == WITH_OVERLAP, b, &i, &j, d);
    ADD_IF(r.range && r.type % 2, ends, ends + 1, &il, &iu);
    ADD_IF(r.range && r.type % 2 == 0, short_ends, short_ends + 1, &il, &iu);
    ADD_IF(expert, &zero);
    ADD_IF(r.range, found, &nz);
    ADD_IF(true, values);
    ADD_IF(expert, &zero);
    ADD_IF(true, z, &i, &j, d, work, &room);
    ADD_IF(r.type > 1, rwork, &room);
    ADD_IF(r.range || r.family == NEWER, iwork, &room);
    ADD_IF(expert, failed, clusters, gaps);
    ADD_IF(true, &info);
    call_routine((void *)drivers[2 * r.family + (r.range != 0)][r.type], c.at, c.count);
    *found = r.range ? (nz == *found ? nz : -1) : N;
    return info;
}

/* With the factor 2 I, the links shrink or grow fourfold, and nothing else may change. */
static int fails_standard_form(struct request r, int kind, bool newer)
{
    static driver *const drivers[][4] = {{pssygst_, pdsygst_, pchegst_, pzhegst_},
                                         {pssyngst_, pdsyngst_, pchengst_, pzhengst_}};
    static double complex before[WHOLE * WHOLE];
    int d[] = {1, grid, WHOLE, WHOLE, BLOCK, BLOCK, r.first_row, 0, WHOLE}, n = N, i = r.top + 1,
        j = r.left + 1, room = ROOM, info = 99, wrong = 0;
    struct call c = {0};
    fill(r);
    for (int k = 0; k < WHOLE * WHOLE / 4; k++) {
        int row = k % (WHOLE / 2), col = k / (WHOLE / 2);
        put(local(before, r.type), row, col, get(local(a, r.type), row, col));
        put(local(b, r.type), row, col, scaled(2, get(local(b, r.type), row, col)));
    }
    ADD_IF(true, &kind, &r.uplo, &n, a, &i, &j, d, b, &i, &j, d, values);
    ADD_IF(newer, work, &room);
    ADD_IF(true, &info);
    call_routine((void *)drivers[newer][r.type], c.at, c.count);
    for (int k = 0; k < WHOLE * WHOLE / 4; k++) {
        struct number old = get(local(before, r.type), k % (WHOLE / 2), k / (WHOLE / 2));
        double factor = old.re == 99 ? 1 : kind == 1 ? 0.25 : 4;
        wrong += square(plus(get(local(a, r.type), k % (WHOLE / 2), k / (WHOLE / 2)),
                             scaled(-factor, old))) > 1e-10;
    }
    return info || wrong || (r.type % 2 ? values[0] : *(float *)values) != 1;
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
    for (int type = 0; type < 4 && my_row >= 0 && inner; type++) {
        struct request r = {type, "VI"[type / 2], "UL"[type % 2], TOP, LEFT, 1, 7, 12, OLDER};
        failures += fails((struct request){type, 0, 'L', .count = N, .family = OLDER}) + fails(r);
        failures +=
            fails_standard_form(r, 1, type % 2) + fails_standard_form(r, 1 + type % 3, !(type % 2));
        r.family = WITH_OVERLAP;
        failures += fails(r);
    }
    if (my_row >= 0 && inner) {
        failures += fails((struct request){1, 0, 'L', TOP, LEFT, 1, 0, N});
        failures += fails((struct request){3, 'A', 'U', 0, TOP, 1, 0, N});
        failures += solve((struct request){1, 0, 'X', .count = N}, ROOM, &found) != -2;
    }
    MPI_Finalize();
    return failures != 0;
}
