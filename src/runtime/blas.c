#include "runtime/blas.h"

#include <blis.h>
#include <stdlib.h>
#include <strings.h>
#ifdef _OPENMP
#include <omp.h>
#endif

#include "base/text.h"
#include "runtime/environment.h"

/* Null unless LAPACK is OpenBLAS. */
extern int openblas_get_num_threads(void) __attribute__((weak));
extern int openblas_get_parallel(void) __attribute__((weak));
extern void openblas_set_num_threads(int) __attribute__((weak));
extern void *blas_memory_alloc(int) __attribute__((weak));
extern void blas_memory_free(void *) __attribute__((weak));

static bool started, complex_from_real;
static int holders, host_threads;

static bool can_run_older(arch_t architecture)
{
    (void)architecture; /* a BLIS that was built for one CPU has none of these */
#ifdef BLIS_CONFIG_SANDYBRIDGE
    if (architecture == BLIS_ARCH_SANDYBRIDGE)
        return __builtin_cpu_supports("avx");
#endif
#ifdef BLIS_FAMILY_X86_64
    if (architecture >= BLIS_ARCH_EXCAVATOR && architecture <= BLIS_ARCH_BULLDOZER)
        return architecture == BLIS_ARCH_BULLDOZER ? __builtin_cpu_supports("fma4")
                                                   : __builtin_cpu_supports("fma");
    if (architecture == BLIS_ARCH_PENRYN)
        return __builtin_cpu_supports("ssse3");
#endif
#ifdef BLIS_CONFIG_GENERIC
    if (architecture == BLIS_ARCH_GENERIC)
        return true;
#endif
#ifdef __x86_64__
    return false;
#else
    return architecture > BLIS_ARCH_BULLDOZER;
#endif
}

/* BLIS goes by the CPU's model, and falls back to plain C for one that it does not know. The
 * features say what a CPU can really run. BLIS aborts on kernels outside its build, and the CPU
 * on instructions that it lacks. */
static bool can_run(arch_t architecture)
{
    switch (architecture) {
#ifdef BLIS_CONFIG_SKX
    case BLIS_ARCH_SKX:
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
#endif
#ifdef BLIS_CONFIG_ZEN3
    case BLIS_ARCH_ZEN3:
#endif
#ifdef BLIS_CONFIG_ZEN2
    case BLIS_ARCH_ZEN2:
#endif
#ifdef BLIS_CONFIG_ZEN
    case BLIS_ARCH_ZEN:
#endif
#ifdef BLIS_CONFIG_HASWELL
    case BLIS_ARCH_HASWELL:
#endif
#if defined(BLIS_CONFIG_ZEN3) || defined(BLIS_CONFIG_ZEN2) || defined(BLIS_CONFIG_ZEN) ||          \
    defined(BLIS_CONFIG_HASWELL)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
    default:
        return can_run_older(architecture);
    }
}

/* Returns -1 to leave the choice to BLIS. */
static int best_architecture(void)
{
#ifdef __x86_64__
    const arch_t order[] = {BLIS_ARCH_SKX,
                            __builtin_cpu_is("amd") ? BLIS_ARCH_ZEN2 : BLIS_ARCH_HASWELL,
                            BLIS_ARCH_HASWELL, BLIS_ARCH_SANDYBRIDGE};
    for (size_t k = 0; k < sizeof order / sizeof *order; k++)
        if (can_run(order[k]))
            return (int)order[k];
#endif
    return -1;
}

/* BLIS 0.9 reads any name as 0, so it is always given a number. -2 is for one that is not known. */
static int64_t wished_architecture(const char *wish)
{
    int64_t number = -1;
    if (!wish || !*wish || parse_integer(wish, &number))
        return number;
    for (int k = 0; k < BLIS_NUM_ARCHS; k++)
        if (strcasecmp(wish, bli_arch_string((arch_t)k)) == 0)
            return k;
    return -2;
}

qeig_status blas_choose_kernels(struct error *error)
{
    if (started)
        return QEIG_OK;
    const char *wish = getenv("BLIS_ARCH_TYPE");
    int64_t architecture = wished_architecture(wish);
    if (architecture != -1 &&
        (architecture < 0 || architecture >= BLIS_NUM_ARCHS || !can_run((arch_t)architecture)))
        return error_set(error, QEIG_ERROR_ARGUMENT,
                         "BLIS_ARCH_TYPE=%.40s names kernels that cannot run here; unset it", wish);
    architecture = architecture == -1 ? best_architecture() : architecture;
    struct loans loans = {0};
    char number[24];
    snprintf(number, sizeof number, "%d", (int)architecture);
    environment_lend(&loans, "BLIS_ARCH_TYPE", architecture < 0 ? NULL : number);
    bli_init();
    complex_from_real = bli_ind_oper_find_avail(BLIS_GEMM, BLIS_DCOMPLEX) == BLIS_1M;
    complex_from_real |= bli_arch_query_id() == BLIS_ARCH_SKX;
    environment_restore(&loans);
    started = true;
    return QEIG_OK;
}

/* Where BLIS has no complex kernel it builds one from the real kernel, but it turns that on only
 * for the thread that starts it. Other threads would run plain C, ten times slower. */
void blas_prepare_thread(void)
{
    static _Thread_local bool prepared;
    if (!prepared && complex_from_real) {
        bli_ind_enable_dt(BLIS_1M, BLIS_SCOMPLEX);
        bli_ind_enable_dt(BLIS_1M, BLIS_DCOMPLEX);
    }
    prepared = true;
}

const char *blas_kernels(void)
{
    return started ? bli_arch_string(bli_arch_query_id()) : "none";
}

const char *blas_best_kernels(void)
{
    int best = best_architecture();
    return best < 0 ? blas_kernels() : bli_arch_string((arch_t)best);
}

const char *blas_version(void)
{
    return bli_info_get_version_str();
}

/* This build of OpenBLAS follows each calling thread's OpenMP count. Its own function for the count
 * would overwrite that of the host's thread. */
static bool follows_openmp(void)
{
    enum { BY_OPENMP = 2 };
    return openblas_get_parallel && openblas_get_parallel() == BY_OPENMP;
}

/* Returns the count before. */
static int set_openmp_threads(int count)
{
#ifdef _OPENMP
    int before = omp_get_max_threads();
    omp_set_num_threads(count);
    return before;
#else
    return count;
#endif
}

void blas_confine_thread(void)
{
    set_openmp_threads(1);
}

int blas_hold_threads(void)
{
    if (follows_openmp())
        return set_openmp_threads(1);
    if (holders++ == 0 && openblas_set_num_threads) {
        host_threads = openblas_get_num_threads();
        if (host_threads > 1)
            openblas_set_num_threads(1);
    }
    return 0;
}

void blas_release_threads(int held)
{
    if (held)
        set_openmp_threads(held);
    else if (--holders == 0 && host_threads > 1)
        openblas_set_num_threads(host_threads);
}

/* OpenBLAS's largest buffer, and BLIS's packed blocks. */
static const double OPENBLAS_BYTES = 0x1p27 + 0x1p13, BLIS_BYTES = 0x1p25;

static int reserved;

double blas_bytes_to_reserve(int threads)
{
    return threads > reserved
               ? (threads - reserved) * (BLIS_BYTES + (blas_memory_alloc ? OPENBLAS_BYTES : 0))
               : 0;
}

void blas_reserve(int threads)
{
    enum { MOST = 64 };
    void *buffers[MOST];
    if (threads <= reserved)
        return;
    int count = blas_memory_alloc && blas_memory_free ? (threads < MOST ? threads : MOST) : 0;
    for (int k = 0; k < count; k++)
        buffers[k] = blas_memory_alloc(0);
    for (int k = 0; k < count; k++)
        blas_memory_free(buffers[k]);
    double a[4] = {0}, c[4] = {0}, one = 1;
    rntm_t runtime = BLIS_RNTM_INITIALIZER;
    bli_rntm_disable_l3_sup(&runtime);
    bli_dgemm_ex(BLIS_NO_TRANSPOSE, BLIS_NO_TRANSPOSE, 2, 2, 2, &one, a, 1, 2, a, 1, 2, &one, c, 1,
                 2, NULL, &runtime);
    reserved = threads;
}
