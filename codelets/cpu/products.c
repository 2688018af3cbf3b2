/* Products and triangular solves: which kernel suits which shape. */
#include "codelets/cpu/blis_calls.h"
#include "codelets/cpu/columns.h"
#include "codelets/cpu/packed.h"

bool multiply_windows(const struct gemm *g)
{
    int64_t shortest = least(least(g->c.shape.rows, g->c.shape.cols), g->a.shape.cols);
    if (shortest == 0)
        return true;
    if (g->c.shape.cols == 1 && !g->b.shape.conjugate)
        blis_gemv(g);
    else if (g->c.shape.cols <= THIN && least(g->a.shape.rows, g->a.shape.cols) > 4 * (int64_t)THIN)
        return thin_gemm(g);
    else if (is_complex(type_of(g->c)) && shortest >= THREE_PRODUCTS)
        return gemm_in_three(g);
    else if (!g->lower && least(g->c.shape.rows, g->a.shape.cols) <= FEW_TERMS)
        return packed_gemm(g);
    else
        blis_gemm(g);
    return true;
}

qeig_status cpu_gemm(const struct call *call)
{
    struct gemm g = {call->p.alpha.re, call->p.beta,       call->w[1],    call->w[2],
                     call->w[0],       call->p.extra != 0, call->threads, call->unit};
    return status_of(multiply_windows(&g));
}

/* By halves, so that nearly all the work is in gemm: BLIS has no fast solve kernel for some CPUs.
 */
static void solve(struct window x, struct window l, int threads)
{
    int rows = x.shape.rows, n = x.shape.cols, half = (n / 2 + 15) / 16 * 16;
    if (n <= SOLVE_BY_COLUMNS) {
        if (!solve_real_columns(x, l))
            blis_trsm(false, x, l, threads);
        return;
    }
    struct window left = part(x, 0, 0, rows, half), right = part(x, 0, half, rows, n - half);
    solve(left, part(l, 0, 0, half, half), threads);
    blis_gemm(&(struct gemm){-1, 1, left, flipped(part(l, half, 0, n - half, half)), right,
                             .threads = threads});
    solve(right, part(l, half, half, n - half, n - half), threads);
}

qeig_status cpu_trsm(const struct call *call)
{
    solve(call->w[0], call->w[1], call->threads);
    return QEIG_OK;
}

qeig_status cpu_back_substitute(const struct call *call)
{
    blis_trsm(true, call->w[0], call->w[1], call->threads);
    return QEIG_OK;
}
