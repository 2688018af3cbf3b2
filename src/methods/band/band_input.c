/* No random reflector hides the pattern of zeros here, so more pivots may be unsound. Acceptance
 * rejects those trials, and the rest makes up for them. */
#include "methods/band/band_input.h"

#include "codelets/band.h"
#include "tile/placement.h"

static int64_t kernel_width(const struct problem *p)
{
    return divide_up(p->width, WIDTH_STEP) * WIDTH_STEP;
}

/* The trials cost b (b + 16) n^2 at half the rate of the two steps, which cost 3.3 n^3. */
bool is_band_already(const struct problem *p)
{
    int64_t b = kernel_width(p);
    return !p->cautious && b > 0 && b <= WIDEST_BAND &&
           (b == 8 || 3 * b * (b + 16) <= 5 * p->a.rows);
}

static double longest_column(mat a)
{
    double *squares = mat_take(mat_dots(a, a)), longest = 0;
    for (int64_t j = 0; j < a.cols; j++)
        longest = fmax(longest, sqrt(squares[j]));
    run_free(squares);
    return longest;
}

struct band take_as_band(struct problem *p)
{
    struct run *run = mat_run(p->a);
    int64_t n = p->a.rows;
    struct band b = {.entries =
                         band_entries_new(run, as_double(mat_type(p->a)), kernel_width(p), n),
                     .n = n,
                     .order = n,
                     .width = kernel_width(p),
                     .pieces = 1,
                     .starts = run_alloc(run, 2, sizeof *b.starts),
                     .centre = mat_trace(p->a) / (double)n};
    b.starts[1] = n;
    for (int64_t k = 0; k <= p->width && k < n; k++)
        mat_copy_diagonal(mat_block(p->a, k, 0, n - k, n - k),
                          mat_block(b.entries, k, 0, 1, n - k));
    mat_replace(&p->a, (mat){0});
    mat_fill(mat_rows(b.entries, 0, 1), -b.centre,
             1); /* not in A, which a slice is checked against */
    b.scale = band_scale_for(longest_column(b.entries));
    mat_fill(b.entries, 0, b.scale);
    return b;
}
