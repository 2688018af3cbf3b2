/* The drivers that the library exports. */
#include <dlfcn.h>

#include "scalapack/drivers.h"

/* A linker takes nothing from a static ScaLAPACK that a shared library has already defined. So the
 * static form of this library has the linker wrap the drivers, and keeps the real ones. */
#ifdef WRAPPING
#define OURS(symbol) __wrap_##symbol
#define DECLARE_OWN(symbol) void __real_##symbol(void);
#define OWN(symbol) (void *)__real_##symbol
#else
#define OURS(symbol) symbol
#define DECLARE_OWN(symbol)
#define OWN(symbol) dlsym(RTLD_NEXT, #symbol)
#endif

// clang-format off
#define FROM_TO(first, last) ((2ULL << (last)) - (1ULL << (first)))
#define ONE(role) FROM_TO(role, role)

#define EV (ONE(JOBZ) | FROM_TO(UPLO, DESCA) | ONE(W) | FROM_TO(Z, DESCZ) | FROM_TO(WORK, LWORK) | ONE(INFO))
#define EVD (EV | FROM_TO(IWORK, LIWORK))
#define EVR (EVD | ONE(RANGE) | FROM_TO(VL, IU) | FROM_TO(M, NZ))
#define EVX (EVR | ONE(ABSTOL) | ONE(ORFAC) | FROM_TO(IFAIL, GAP))
#define GVX (EVX | ONE(IBTYPE) | FROM_TO(B, DESCB))
#define GST (ONE(IBTYPE) | FROM_TO(UPLO, DESCB) | ONE(SCALE) | ONE(INFO))
#define NGST (GST | FROM_TO(WORK, LWORK))
#define WITH_RWORK(roles) ((roles) | FROM_TO(RWORK, LRWORK))

#define DRIVER(symbol, NAME, type, roles, count) \
    DECLARE_OWN(symbol) \
    EXPORTED void OURS(symbol)(UP_TO_##count(PARAMETER)) \
    { \
        static const struct driver driver = {#NAME, type, roles}; \
        drive_on_grid(&driver, (void *[]){UP_TO_##count(ARGUMENT)}, count, OWN(symbol)); \
    }

#define DRIVERS(name, NAME, real_roles, real_count, complex_roles, complex_count) \
    DRIVER(pssy##name##_, PSSY##NAME, QEIG_FLOAT, real_roles, real_count) \
    DRIVER(pdsy##name##_, PDSY##NAME, QEIG_DOUBLE, real_roles, real_count) \
    DRIVER(pche##name##_, PCHE##NAME, QEIG_COMPLEX_FLOAT, complex_roles, complex_count) \
    DRIVER(pzhe##name##_, PZHE##NAME, QEIG_COMPLEX_DOUBLE, complex_roles, complex_count)

DRIVERS(ev, EV, EV, 15, WITH_RWORK(EV), 17)
DRIVERS(evd, EVD, EVD, 17, WITH_RWORK(EVD), 19)
DRIVERS(evr, EVR, EVR, 24, WITH_RWORK(EVR), 26)
DRIVERS(evx, EVX, EVX, 29, WITH_RWORK(EVX), 31)
DRIVERS(gvx, GVX, GVX, 34, WITH_RWORK(GVX), 36)
DRIVERS(gst, GST, GST, 13, GST, 13)
DRIVERS(ngst, NGST, NGST, 15, NGST, 15)
// clang-format on
