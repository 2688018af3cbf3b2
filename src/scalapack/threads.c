/* StarPU calls MPI from a thread of its own, and a program that is only relinked does not ask for
 * that. So MPI's start goes through these, which raise the level. */
#include <dlfcn.h>

#include "scalapack/drivers.h"

static int raised(int level)
{
    return level < MPI_THREAD_SERIALIZED ? MPI_THREAD_SERIALIZED : level;
}

/* The next definition may be a profiler's. */
EXPORTED int MPI_Init_thread(int *argc, char ***argv, int required, int *provided)
{
    __typeof__(MPI_Init_thread) *next = NULL;
    *(void **)&next = dlsym(RTLD_NEXT, "MPI_Init_thread");
    return (next ? next : PMPI_Init_thread)(argc, argv, raised(required), provided);
}

EXPORTED int MPI_Init(int *argc, char ***argv)
{
    int provided = 0;
    return MPI_Init_thread(argc, argv, MPI_THREAD_SINGLE, &provided);
}

/* Fortran's bindings do not pass through the functions above. With mpi_f08, `error` may be NULL. */
static void start_from_fortran(const char *symbol, MPI_Fint required, MPI_Fint *provided,
                               MPI_Fint *error)
{
    void (*next)(const MPI_Fint *, MPI_Fint *, MPI_Fint *) = NULL;
    *(void **)&next = dlsym(RTLD_NEXT, symbol);
    required = raised(required);
    if (next) {
        next(&required, provided, error);
        return;
    }
    int code = MPI_Init_thread(NULL, NULL, required, provided);
    if (error)
        *error = code;
}

#define FORTRAN_NAMES(suffix)                                                                      \
    EXPORTED void mpi_init_thread##suffix(const MPI_Fint *required, MPI_Fint *provided,            \
                                          MPI_Fint *error)                                         \
    {                                                                                              \
        start_from_fortran("mpi_init_thread" #suffix, *required, provided, error);                 \
    }                                                                                              \
    EXPORTED void mpi_init##suffix(MPI_Fint *error)                                                \
    {                                                                                              \
        MPI_Fint provided = 0;                                                                     \
        start_from_fortran("mpi_init_thread" #suffix, MPI_THREAD_SINGLE, &provided, error);        \
    }

FORTRAN_NAMES(_)
FORTRAN_NAMES(_f08_)
