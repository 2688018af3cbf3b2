/* Stands in for Julia and, with -DTABLE, for its libblastrampoline, with a table of one routine. */
#include <dlfcn.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

typedef void driver(const char *, const char *, const int64_t *, double *, const int64_t *,
                    double *, double *, const int64_t *, int64_t *);

#ifdef TABLE
static void own(const char *job, const char *uplo, const int64_t *n, double *a, const int64_t *ld,
                double *w, double *work, const int64_t *room, int64_t *info)
{
    (void)job, (void)uplo, (void)n, (void)ld;
    *(*room == -1 ? work : w) = *a = 7;
    *info = 0;
}

static void *entry = (void *)own;

void *lbt_get_default_func(void)
{
    return NULL;
}

void *lbt_get_forward(const char *name, int32_t width, int32_t f2c)
{
    return strcmp(name, "dsyev_") == 0 && width == 64 && !f2c ? entry : NULL;
}

int32_t lbt_set_forward(const char *name, void *routine, int32_t width)
{
    entry = lbt_get_forward(name, width, 0) ? routine : entry;
    return 0;
}
#else
void *lbt_get_forward(const char *name, int32_t width, int32_t f2c);

static double lowest_value(int64_t n)
{
    static double a[60 * 60], w[60], work[999];
    int64_t room = 999, info = 0;
    for (int64_t k = 0; k + 1 < n; k++)
        a[k * (n + 1) + 1] = 1;
    ((driver *)lbt_get_forward("dsyev_", 64, 0))("N", "L", &n, a, &n, w, work, &room, &info);
    return w[0];
}

/* A large call is qeig's, and a tiny one goes to the routine that the table had. */
int main(int argc, char **argv)
{
    if (argc != 4 || strcmp(argv[1], "--load") != 0 || strcmp(argv[3], "job.jl") != 0)
        return 2;
    ((void (*)(void))dlsym(RTLD_DEFAULT, "qeig_lapack_forward"))();
    return !(fabs(lowest_value(60) + 2 * cos(acos(-1) / 61)) < 1e-13 && lowest_value(3) == 7);
}
#endif
