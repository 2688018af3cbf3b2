/* The drivers that the library exports. */
#include <ctype.h>
#include <dlfcn.h>

#include "scalapack/drivers.h"

static char capital(const char *letter)
{
    return (char)toupper((unsigned char)*letter);
}

static double real_at(const void *place, qeig_type type)
{
    return is_double(type) ? *(const double *)place : *(const float *)place;
}

/* A linker takes nothing from a static ScaLAPACK that a shared library has already defined. So the
 * static form of this library has the linker wrap the drivers, and keeps the real ones. */
#ifdef WRAPPING
#define OURS(symbol) __wrap_##symbol
#define FIND_OWN(symbol)                                                                           \
    extern __typeof__(OURS(symbol)) __real_##symbol;                                               \
    own = __real_##symbol
#else
#define OURS(symbol) symbol
#define FIND_OWN(symbol) *(void **)&own = dlsym(RTLD_NEXT, #symbol)
#endif

// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses, readability-non-const-parameter)
#define MATRIX(m) void *m, const int *i##m, const int *j##m, const struct descriptor *desc##m
#define MATRIX_NAMES(m) m, i##m, j##m, desc##m
#define MATRIX_MEMBER(m, place) .m = {m, *i##m, *j##m, desc##m, place}

#define SPACE(w) void *w, const int *l##w
#define SPACE_NAMES(w) w, l##w
#define SPACE_MEMBER(w) .w = {w, *l##w}
#define REAL_SPACES(X) X(work), X(iwork)
#define COMPLEX_SPACES(X) X(work), X(rwork), X(iwork)

/* The last arguments are the lengths of Fortran's strings. Callers in C leave them out. */
#define EVD(symbol, NAME, type, SPACES) \
    EXPORTED void OURS(symbol)(const char *jobz, const char *uplo, const int *n, MATRIX(a), void *w, MATRIX(z), \
                         SPACES(SPACE), int *info, size_t jobz_length, size_t uplo_length) \
    { \
        __typeof__(OURS(symbol)) *own = NULL; \
        FIND_OWN(symbol); \
        struct grid_call c = {#NAME, type, capital(jobz), 'A', capital(uplo), *n, MATRIX_MEMBER(a, 4), \
                              MATRIX_MEMBER(z, 9), w, SPACES(SPACE_MEMBER), .info = info}; \
        jobz_length = uplo_length = 1; \
        if (!answer(&c, own) && own) \
            own(jobz, uplo, n, MATRIX_NAMES(a), w, MATRIX_NAMES(z), SPACES(SPACE_NAMES), info, jobz_length, \
                uplo_length); \
    }

#define EVR(symbol, NAME, type, SPACES) \
    EXPORTED void OURS(symbol)(const char *jobz, const char *range, const char *uplo, const int *n, MATRIX(a), \
                         const void *vl, const void *vu, const int *il, const int *iu, int *m, int *nz, void *w, \
                         MATRIX(z), SPACES(SPACE), int *info, size_t jobz_length, size_t range_length, \
                         size_t uplo_length) \
    { \
        __typeof__(OURS(symbol)) *own = NULL; \
        FIND_OWN(symbol); \
        bool by_index = capital(range) == 'I', by_value = capital(range) == 'V'; \
        struct grid_call c = {#NAME, type, capital(jobz), capital(range), capital(uplo), *n, \
                              by_index ? *il : 0, by_index ? *iu : 0, by_value ? real_at(vl, type) : 0, \
                              by_value ? real_at(vu, type) : 0, MATRIX_MEMBER(a, 5), MATRIX_MEMBER(z, 16), w, m, \
                              nz, SPACES(SPACE_MEMBER), .info = info}; \
        jobz_length = range_length = uplo_length = 1; \
        if (!answer(&c, own) && own) \
            own(jobz, range, uplo, n, MATRIX_NAMES(a), vl, vu, il, iu, m, nz, w, MATRIX_NAMES(z), \
                SPACES(SPACE_NAMES), info, jobz_length, range_length, uplo_length); \
    }

EVD(pssyevd_, PSSYEVD, QEIG_FLOAT, REAL_SPACES)
EVD(pdsyevd_, PDSYEVD, QEIG_DOUBLE, REAL_SPACES)
EVD(pcheevd_, PCHEEVD, QEIG_COMPLEX_FLOAT, COMPLEX_SPACES)
EVD(pzheevd_, PZHEEVD, QEIG_COMPLEX_DOUBLE, COMPLEX_SPACES)
EVR(pssyevr_, PSSYEVR, QEIG_FLOAT, REAL_SPACES)
EVR(pdsyevr_, PDSYEVR, QEIG_DOUBLE, REAL_SPACES)
EVR(pcheevr_, PCHEEVR, QEIG_COMPLEX_FLOAT, COMPLEX_SPACES)
EVR(pzheevr_, PZHEEVR, QEIG_COMPLEX_DOUBLE, COMPLEX_SPACES)
// NOLINTEND(bugprone-macro-parentheses, readability-non-const-parameter)
// clang-format on
