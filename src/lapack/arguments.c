/* The drivers' arguments, and LAPACK's rules for them. */
#include <math.h>
#include <string.h>

#include "lapack/drivers.h"

#define SLICE VL, VU, IL, IU, ABSTOL, FOUND, W, Z, LDZ

/* Real drivers have no RWORK and no LRWORK. */
static const enum role signatures[][MOST_ARGUMENTS + 1] = {
    [EV] = {JOBZ, UPLO, N, A, LDA, W, WORK, LWORK, RWORK, INFO},
    [EVD] = {JOBZ, UPLO, N, A, LDA, W, WORK, LWORK, RWORK, LRWORK, IWORK, LIWORK, INFO},
    [EVR] = {JOBZ, RANGE, UPLO, N, A, LDA, SLICE, ISUPPZ, WORK, LWORK, RWORK, LRWORK, IWORK, LIWORK,
             INFO},
    [EVX] = {JOBZ, RANGE, UPLO, N, A, LDA, SLICE, WORK, LWORK, RWORK, IWORK, IFAIL, INFO},
    [GV] = {ITYPE, JOBZ, UPLO, N, A, LDA, B, LDB, W, WORK, LWORK, RWORK, INFO},
    [GVD] = {ITYPE, JOBZ, UPLO, N, A, LDA, B, LDB, W, WORK, LWORK, RWORK, LRWORK, IWORK, LIWORK,
             INFO},
    [GVX] = {ITYPE, JOBZ, RANGE, UPLO, N, A, LDA, B, LDB, SLICE, WORK, LWORK, RWORK, IWORK, IFAIL,
             INFO},
    [PEV] = {JOBZ, UPLO, N, A, W, Z, LDZ, WORK, RWORK, INFO},
    [PEVD] = {JOBZ, UPLO, N, A, W, Z, LDZ, WORK, LWORK, RWORK, LRWORK, IWORK, LIWORK, INFO},
    [PEVX] = {JOBZ, RANGE, UPLO, N, A, SLICE, WORK, RWORK, IWORK, IFAIL, INFO},
    [PGV] = {ITYPE, JOBZ, UPLO, N, A, B, W, Z, LDZ, WORK, RWORK, INFO},
    [PGVD] = {ITYPE, JOBZ, UPLO, N, A, B, W, Z, LDZ, WORK, LWORK, RWORK, LRWORK, IWORK, LIWORK,
              INFO},
    [PGVX] = {ITYPE, JOBZ, RANGE, UPLO, N, A, B, SLICE, WORK, RWORK, IWORK, IFAIL, INFO},
    [STEVD] = {JOBZ, N, D, E, Z, LDZ, WORK, LWORK, IWORK, LIWORK, INFO},
    [STEMR] = {JOBZ, RANGE, N,   D,      E,      VL,   VU,    IL,    IU,     FOUND, W,
               Z,    LDZ,   NZC, ISUPPZ, TRYRAC, WORK, LWORK, IWORK, LIWORK, INFO},
    [SDD] = {JOBZ, M, N, A, LDA, W, U, LDU, VT, LDVT, WORK, LWORK, RWORK, IWORK, INFO},
    [SVD] = {JOBU, JOBVT, M, N, A, LDA, W, U, LDU, VT, LDVT, WORK, LWORK, RWORK, INFO}};

bool is_taken(const struct driver *driver, enum role role)
{
    return is_complex(driver->type) || (role != RWORK && role != LRWORK);
}

struct driver_call name_arguments(const struct driver *driver, void *const *arguments)
{
    struct driver_call c = {.driver = driver, .roles = signatures[driver->family]};
    for (const enum role *role = c.roles; *role != END; role++)
        if (is_taken(driver, *role))
            c.at[*role] = *arguments++;
    c.at[W] = c.at[W] ? c.at[W] : c.at[D];
    return c;
}

int64_t integer(const struct driver_call *c, enum role role)
{
    // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): callers ask for what their driver has
    return c->wide ? *(const int64_t *)c->at[role] : *(const int32_t *)c->at[role];
}

void set_integer(const struct driver_call *c, enum role role, int64_t index, int64_t value)
{
    if (c->wide)
        ((int64_t *)c->at[role])[index] = value;
    else
        ((int32_t *)c->at[role])[index] = (int32_t)least(value, INT32_MAX);
}

static char capital(int given)
{
    return (char)(given >= 'a' && given <= 'z' ? given - 'a' + 'A' : given);
}

char letter(const struct driver_call *c, enum role role)
{
    return capital(c->at[role] ? *(const char *)c->at[role] : 0);
}

double real(const struct driver_call *c, enum role role)
{
    return is_double(c->driver->type) ? *(const double *)c->at[role] : *(const float *)c->at[role];
}

int64_t order_of(const struct driver_call *c)
{
    return c->at[M] ? least(integer(c, M), integer(c, N)) : integer(c, N);
}

const char *capital_name(const struct driver *driver, char name[NAME_BYTES])
{
    for (size_t k = 0; k <= strlen(driver->name); k++)
        name[k] = capital(driver->name[k]);
    return name;
}

/* With gesdd's 'O', the factor that has A's shape overwrites it, and the other is square. */
char job_for(const struct driver_call *c, enum role factor)
{
    if (c->driver->family == SVD)
        return letter(c, factor == U ? JOBU : JOBVT);
    bool has_shape_of_a = (integer(c, M) >= integer(c, N)) == (factor == U);
    return (char)(letter(c, JOBZ) == 'O' && !has_shape_of_a ? 'S' : letter(c, JOBZ));
}

/* Of the wanted values; 0 for a range of values. */
static int64_t known_count(const struct driver_call *c)
{
    char range = letter(c, RANGE);
    return range == 'I' ? integer(c, IU) - integer(c, IL) + 1 : range == 'V' ? 0 : integer(c, N);
}

bool is_whole_range(const struct driver_call *c)
{
    return known_count(c) == integer(c, N);
}

bool is_query(const struct driver_call *c)
{
    return (c->at[LWORK] && integer(c, LWORK) == -1) ||
           (c->at[LRWORK] && integer(c, LRWORK) == -1) ||
           (c->at[LIWORK] && integer(c, LIWORK) == -1) || (c->at[NZC] && integer(c, NZC) == -1);
}

/* qeig needs none, but callers and LAPACK's tests rely on the documented sizes. For the SVD they
 * depend on LAPACK's own path, so any is taken. */
static double least_workspace(const struct driver_call *c, enum role size)
{
    enum family family = c->driver->family;
    double n = (double)integer(c, N);
    bool complex = is_complex(c->driver->type), vectors = letter(c, JOBZ) == 'V';
    if (family == EV || family == GV)
        return fmax(1, (complex ? 2 : 3) * n - 1);
    if (family == EVR)
        return fmax(1, n * (size == LIWORK ? 10 : size == LRWORK ? 24 : complex ? 2 : 26));
    if (family == GVX)
        return fmax(1, (complex ? 2 : 8) * n);
    if (family == STEMR)
        return n * (size == LIWORK ? 8 + 2 * vectors : 12 + 6 * vectors);
    if (family >= SDD || n <= 1 || (family == STEVD && !vectors))
        return 1;
    if (family == STEVD)
        return size == LIWORK ? 3 + 5 * n : 1 + 4 * n + n * n;
    if (family == EVX)
        return (complex ? 2 : 8) * n;
    if (size != LWORK)
        return size == LIWORK ? (vectors ? 3 + 5 * n : 1) : vectors ? 1 + 5 * n + 2 * n * n : n;
    if (is_packed(c) && (complex || !vectors))
        return complex && !vectors ? n : 2 * n;
    if (family == PEVD)
        return 1 + 6 * n + n * n;
    if (vectors)
        return complex ? 2 * n + n * n : 1 + 6 * n + 2 * n * n;
    return complex ? n + 1 : 2 * n + 1;
}

static bool is_one_of(char given, const char *letters)
{
    return given && strchr(letters, given);
}

static int64_t least_leading_dimension(const struct driver_call *c, enum role role)
{
    int64_t n = integer(c, N), m = c->at[M] ? integer(c, M) : n;
    if (role == LDZ)
        return letter(c, JOBZ) == 'V' ? n : 1;
    if (role == LDU)
        return is_one_of(job_for(c, U), "AS") ? m : 1;
    if (role == LDVT)
        return job_for(c, VT) == 'A' ? n : job_for(c, VT) == 'S' ? least(m, n) : 1;
    return m;
}

static bool is_valid(const struct driver_call *c, enum role role)
{
    int64_t n = integer(c, N);
    switch (role) {
    case ITYPE:
        return integer(c, ITYPE) >= 1 && integer(c, ITYPE) <= 3;
    case JOBZ:
        return is_one_of(letter(c, JOBZ), c->driver->family == SDD ? "ASON"
                                          : c->driver->two_stages  ? "N"
                                                                   : "NV");
    case JOBU:
    case JOBVT:
        return is_one_of(letter(c, role), role == JOBVT && letter(c, JOBU) == 'O' ? "ASN" : "ASON");
    case RANGE:
    case UPLO:
        return is_one_of(letter(c, role), role == UPLO ? "LU" : "AVI");
    case M:
    case N:
        return integer(c, role) >= 0;
    case LDA:
    case LDB:
    case LDZ:
    case LDU:
    case LDVT:
        return integer(c, role) >= most(1, least_leading_dimension(c, role));
    case VU:
        return letter(c, RANGE) != 'V' || n == 0 || !islessequal(real(c, VU), real(c, VL));
    case IL:
        return letter(c, RANGE) != 'I' || (integer(c, IL) >= 1 && integer(c, IL) <= most(1, n));
    case IU:
        return letter(c, RANGE) != 'I' ||
               (integer(c, IU) >= least(n, integer(c, IL)) && integer(c, IU) <= n);
    case NZC:
        return is_query(c) || letter(c, JOBZ) == 'N' || integer(c, NZC) >= known_count(c);
    case LWORK:
    case LRWORK:
    case LIWORK:
        return is_query(c) || (double)integer(c, role) >= least_workspace(c, role);
    default:
        return true;
    }
}

int bad_argument(const struct driver_call *c)
{
    int place = 0;
    for (const enum role *role = c->roles; *role != END; role++) {
        place += is_taken(c->driver, *role);
        if (is_taken(c->driver, *role) && !is_valid(c, *role))
            return place;
    }
    return 0;
}

/* A float is rounded up, so that the caller does not allocate too little. */
static void store_size(void *place, qeig_type type, double size)
{
    float single = (float)size < size ? nextafterf((float)size, INFINITY) : (float)size;
    memset(place, 0, scalar_size(type));
    if (is_double(type))
        *(double *)place = size;
    else
        *(float *)place = single;
}

/* A query changes nothing but the first entry of each workspace. */
static void ask_for_best_workspace(const struct driver_call *c)
{
    int64_t query = -1, info = 0;
    struct driver_call asking = *c;
    asking.at[LWORK] = &query;
    asking.at[INFO] = &info;
    pass_on(&asking);
}

void report_workspace(const struct driver_call *c)
{
    if (!c->at[LWORK])
        return;
    if (c->next) {
        ask_for_best_workspace(c);
        return;
    }
    store_size(c->at[WORK], c->at[D] ? as_real(c->driver->type) : c->driver->type,
               least_workspace(c, LWORK));
    if (c->at[LRWORK])
        store_size(c->at[RWORK], as_real(c->driver->type), least_workspace(c, LRWORK));
    if (c->at[LIWORK])
        set_integer(c, IWORK, 0, (int64_t)least_workspace(c, LIWORK));
}
