#include "runtime/blas.h"

#include <blis.h>
#include <stdlib.h>

#include "base/text.h"
#include "runtime/environment.h"

/* Null unless LAPACK is OpenBLAS. */
extern int openblas_get_num_threads(void) __attribute__((weak));
extern void openblas_set_num_threads(int) __attribute__((weak));

static bool started, complex_from_real;
static int holders, host_threads;

/* BLIS goes by the CPU's model, and falls back to plain C for one that it does not know.
 * The CPU's features say what it can really run. Returns -1 to leave the choice to BLIS. */
static int best_architecture(void)
{
#ifdef BLIS_CONFIG_SKX
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        return BLIS_ARCH_SKX;
#endif
#ifdef BLIS_CONFIG_ZEN2
    if (__builtin_cpu_is("amd") && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return BLIS_ARCH_ZEN2;
#endif
#ifdef BLIS_CONFIG_HASWELL
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return BLIS_ARCH_HASWELL;
#endif
#ifdef BLIS_CONFIG_SANDYBRIDGE
    if (__builtin_cpu_supports("avx"))
        return BLIS_ARCH_SANDYBRIDGE;
#endif
    return -1;
}

/* BLIS aborts on a number outside its build, and the CPU on instructions that it lacks. */
static bool can_run(int64_t architecture)
{
#ifdef BLIS_FAMILY_X86_64
    if (architecture == BLIS_ARCH_SKX)
        return best_architecture() == BLIS_ARCH_SKX;
    if (architecture == BLIS_ARCH_KNL || architecture == BLIS_ARCH_KNC)
        return false;
    if (architecture > BLIS_ARCH_BULLDOZER)
        return architecture == BLIS_ARCH_GENERIC;
#endif
    return architecture >= 0 && architecture < BLIS_NUM_ARCHS;
}

qeig_status blas_choose_kernels(struct error *error)
{
    if (started)
        return QEIG_OK;
    const char *wish = getenv("BLIS_ARCH_TYPE");
    int64_t architecture = best_architecture();
    if (wish && parse_integer(wish, &architecture) && !can_run(architecture))
        return error_set(error, QEIG_ERROR_ARGUMENT,
                         "BLIS_ARCH_TYPE=%s names kernels that cannot run here; unset it", wish);
    struct loans loans = {0};
    char number[24];
    snprintf(number, sizeof number, "%d", (int)architecture);
    if (architecture >= 0)
        environment_lend_unless_set(&loans, "BLIS_ARCH_TYPE", number);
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

void blas_hold_threads(void)
{
    if (holders++ == 0 && openblas_set_num_threads) {
        host_threads = openblas_get_num_threads();
        if (host_threads > 1)
            openblas_set_num_threads(1);
    }
}

void blas_release_threads(void)
{
    if (--holders == 0 && host_threads > 1)
        openblas_set_num_threads(host_threads);
}
