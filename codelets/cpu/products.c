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

static int half_of(int n)
{
    return (n / 2 + 15) / 16 * 16;
}

/* X = X L^-H. By halves, so that nearly all the work is in products: BLIS has no fast solve kernel
 * for some CPUs. */
static bool solve_rows(const struct call *call, struct window x, struct window l)
{
    int n = x.shape.cols, half = half_of(n);
    if (n <= SOLVE_BY_COLUMNS) {
        if (!solve_real_columns(x, l))
            blis_trsm(false, x, flipped(l), call->threads);
        return true;
    }
    struct window left = columns_of(x, 0, half), right = columns_of(x, half, n - half);
    return solve_rows(call, left, part(l, 0, 0, half, half)) &&
           multiply_in(call, -1, left, flipped(part(l, half, 0, n - half, half)), 1, right) &&
           solve_rows(call, right, part(l, half, half, n - half, n - half));
}

qeig_status cpu_trsm(const struct call *call)
{
    return status_of(solve_rows(call, call->w[0], call->w[1]));
}

/* X = F^-1 X, where F is a lower triangle or the adjoint of one. */
static bool solve_columns(const struct call *call, struct window x, struct window f)
{
    int n = x.shape.rows, starts[] = {0, half_of(n)}, sizes[] = {starts[1], n - starts[1]};
    if (n <= SOLVE_BY_COLUMNS) {
        blis_trsm(true, x, f, call->threads);
        return true;
    }
    int a = f.shape.conjugate != 0, b = !a;
    struct window first = rows_of(x, starts[a], sizes[a]), second = rows_of(x, starts[b], sizes[b]);
    return solve_columns(call, first, part(f, starts[a], starts[a], sizes[a], sizes[a])) &&
           multiply_in(call, -1, part(f, starts[b], starts[a], sizes[b], sizes[a]), first, 1,
                       second) &&
           solve_columns(call, second, part(f, starts[b], starts[b], sizes[b], sizes[b]));
}

qeig_status cpu_substitute(const struct call *call)
{
    return status_of(
        solve_columns(call, call->w[0], call->p.extra ? flipped(call->w[1]) : call->w[1]));
}
