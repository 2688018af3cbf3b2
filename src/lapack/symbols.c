/* The names that the library exports. Those for 64-bit integers end in _64_, as in LAPACK, OpenBLAS
 * and Julia, or in _64, as in MKL. The wheels of NumPy and SciPy put scipy_ in front. */
#include <dlfcn.h>

#include "lapack/drivers.h"
#include "lapack/pointers.h"

// clang-format off
#define FOUR(X, real, complex, family, staged, real_count, complex_count) \
    X(s##real, family, QEIG_FLOAT, staged, real_count) \
    X(d##real, family, QEIG_DOUBLE, staged, real_count) \
    X(c##complex, family, QEIG_COMPLEX_FLOAT, staged, complex_count) \
    X(z##complex, family, QEIG_COMPLEX_DOUBLE, staged, complex_count)

#define ALL_DRIVERS(X) \
    FOUR(X, syev, heev, EV, false, 9, 10) \
    FOUR(X, syevd, heevd, EVD, false, 11, 13) \
    FOUR(X, syevr, heevr, EVR, false, 21, 23) \
    FOUR(X, syevx, heevx, EVX, false, 20, 21) \
    FOUR(X, sygv, hegv, GV, false, 12, 13) \
    FOUR(X, sygvd, hegvd, GVD, false, 14, 16) \
    FOUR(X, sygvx, hegvx, GVX, false, 23, 24) \
    FOUR(X, syev_2stage, heev_2stage, EV, true, 9, 10) \
    FOUR(X, syevd_2stage, heevd_2stage, EVD, true, 11, 13) \
    FOUR(X, syevr_2stage, heevr_2stage, EVR, true, 21, 23) \
    FOUR(X, syevx_2stage, heevx_2stage, EVX, true, 20, 21) \
    FOUR(X, sygv_2stage, hegv_2stage, GV, true, 12, 13) \
    FOUR(X, spev, hpev, PEV, false, 9, 10) \
    FOUR(X, spevd, hpevd, PEVD, false, 12, 14) \
    FOUR(X, spevx, hpevx, PEVX, false, 18, 19) \
    FOUR(X, spgv, hpgv, PGV, false, 11, 12) \
    FOUR(X, spgvd, hpgvd, PGVD, false, 14, 16) \
    FOUR(X, spgvx, hpgvx, PGVX, false, 20, 21) \
    X(sstevd, STEVD, QEIG_FLOAT, false, 11) \
    X(dstevd, STEVD, QEIG_DOUBLE, false, 11) \
    FOUR(X, stemr, stemr, STEMR, false, 21, 21) \
    FOUR(X, gesdd, gesdd, SDD, false, 14, 15) \
    FOUR(X, gesvd, gesvd, SVD, false, 14, 15)

#define SYMBOL(linkage, symbol, name, family, type, staged, wide, count, before) \
    linkage void symbol(UP_TO_##count(PARAMETER)) \
    { \
        static const struct driver driver = {#symbol, #name, family, type, staged, wide, before}; \
        drive(&driver, (void *[]){UP_TO_##count(ARGUMENT)}, __builtin_return_address(0)); \
    }

#define DRIVER(name, family, type, staged, count) \
    static void *before_##name; \
    SYMBOL(static, forwarded_##name, name, family, type, staged, true, count, &before_##name) \
    SYMBOL(EXPORTED, name##_, name, family, type, staged, false, count, NULL) \
    SYMBOL(EXPORTED, scipy_##name##_, name, family, type, staged, false, count, NULL) \
    SYMBOL(EXPORTED, scipy_##name##_64_, name, family, type, staged, true, count, NULL) \
    SYMBOL(EXPORTED, name##_64_, name, family, type, staged, true, count, NULL) \
    SYMBOL(EXPORTED, name##_64, name, family, type, staged, true, count, NULL)

#define FORWARD(name, ...) {#name "_", (void *)forwarded_##name, &before_##name},

ALL_DRIVERS(DRIVER)
// clang-format on

/* Julia calls LAPACK through the table of libblastrampoline, which no preload reaches. This puts
 * our drivers there, each in front of the routine that the table had. */
EXPORTED void qeig_lapack_forward(void)
{
    static const struct forward forwards[] = {ALL_DRIVERS(FORWARD)};
    void *library = dlopen("libblastrampoline.so.5", RTLD_LAZY | RTLD_NOLOAD);
    for (size_t k = 0; library && k < sizeof forwards / sizeof *forwards; k++)
        put_in_trampoline(library, &forwards[k]);
}
