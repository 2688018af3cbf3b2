/* The names that the library exports. Those for 64-bit integers end in _64_, as in LAPACK, OpenBLAS
 * and Julia, or in _64, as in MKL. The wheels of NumPy and SciPy put scipy_ in front. */
#include "lapack/drivers.h"

// clang-format off
#define UP_TO_9(X) X(0), X(1), X(2), X(3), X(4), X(5), X(6), X(7), X(8)
#define UP_TO_10(X) UP_TO_9(X), X(9)
#define UP_TO_11(X) UP_TO_10(X), X(10)
#define UP_TO_12(X) UP_TO_11(X), X(11)
#define UP_TO_13(X) UP_TO_12(X), X(12)
#define UP_TO_14(X) UP_TO_13(X), X(13)
#define UP_TO_15(X) UP_TO_14(X), X(14)
#define UP_TO_16(X) UP_TO_15(X), X(15)
#define UP_TO_18(X) UP_TO_16(X), X(16), X(17)
#define UP_TO_19(X) UP_TO_18(X), X(18)
#define UP_TO_20(X) UP_TO_19(X), X(19)
#define UP_TO_21(X) UP_TO_20(X), X(20)
#define UP_TO_23(X) UP_TO_21(X), X(21), X(22)
#define UP_TO_24(X) UP_TO_23(X), X(23)
#define PARAMETER(k) void *argument##k // NOLINT(bugprone-macro-parentheses)
#define ARGUMENT(k) argument##k

#define SYMBOL(symbol, name, family, type, staged, wide, count) \
    __attribute__((visibility("default"))) void symbol(UP_TO_##count(PARAMETER)) \
    { \
        static const struct driver driver = {#symbol, #name, family, type, staged, wide}; \
        drive(&driver, (void *[]){UP_TO_##count(ARGUMENT)}, __builtin_return_address(0)); \
    }

#define DRIVER(name, family, type, staged, count) \
    SYMBOL(name##_, name, family, type, staged, false, count) \
    SYMBOL(scipy_##name##_, name, family, type, staged, false, count) \
    SYMBOL(scipy_##name##_64_, name, family, type, staged, true, count) \
    SYMBOL(name##_64_, name, family, type, staged, true, count) \
    SYMBOL(name##_64, name, family, type, staged, true, count)

#define DRIVERS(real, complex, family, staged, real_count, complex_count) \
    DRIVER(s##real, family, QEIG_FLOAT, staged, real_count) \
    DRIVER(d##real, family, QEIG_DOUBLE, staged, real_count) \
    DRIVER(c##complex, family, QEIG_COMPLEX_FLOAT, staged, complex_count) \
    DRIVER(z##complex, family, QEIG_COMPLEX_DOUBLE, staged, complex_count)

DRIVERS(syev, heev, EV, false, 9, 10)
DRIVERS(syevd, heevd, EVD, false, 11, 13)
DRIVERS(syevr, heevr, EVR, false, 21, 23)
DRIVERS(syevx, heevx, EVX, false, 20, 21)
DRIVERS(sygv, hegv, GV, false, 12, 13)
DRIVERS(sygvd, hegvd, GVD, false, 14, 16)
DRIVERS(sygvx, hegvx, GVX, false, 23, 24)
DRIVERS(syev_2stage, heev_2stage, EV, true, 9, 10)
DRIVERS(syevd_2stage, heevd_2stage, EVD, true, 11, 13)
DRIVERS(syevr_2stage, heevr_2stage, EVR, true, 21, 23)
DRIVERS(syevx_2stage, heevx_2stage, EVX, true, 20, 21)
DRIVERS(sygv_2stage, hegv_2stage, GV, true, 12, 13)
DRIVERS(spev, hpev, PEV, false, 9, 10)
DRIVERS(spevd, hpevd, PEVD, false, 12, 14)
DRIVERS(spevx, hpevx, PEVX, false, 18, 19)
DRIVERS(spgv, hpgv, PGV, false, 11, 12)
DRIVERS(spgvd, hpgvd, PGVD, false, 14, 16)
DRIVERS(spgvx, hpgvx, PGVX, false, 20, 21)
DRIVER(sstevd, STEVD, QEIG_FLOAT, false, 11)
DRIVER(dstevd, STEVD, QEIG_DOUBLE, false, 11)
DRIVERS(stemr, stemr, STEMR, false, 21, 21)
DRIVERS(gesdd, gesdd, SDD, false, 14, 15)
DRIVERS(gesvd, gesvd, SVD, false, 14, 15)
// clang-format on
