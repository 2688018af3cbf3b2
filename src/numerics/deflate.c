#include "numerics/deflate.h"

#include <string.h>

#include "numerics/orthonormal.h"

/* Each reflector needs the SVD of a square of this size, which is one serial task. */
enum { WIDEST_REFLECTOR = 112 };

/* With the top square of Z = U S V^H, the matrix F = (Z V + [U; 0]) (I + S)^-1/2 has F^H F = 2 I,
 * and I - F F^H maps the range of Z onto the first coordinates. Nothing in it cancels. */
static mat reflector_for(mat z)
{
    mat u, s, v;
    mat_small_svd(mat_rows(z, 0, z.cols), &u, &s, &v);
    mat f = mat_product(z, v);
    mat_add(1, u, 1, mat_rows(f, 0, z.cols));
    mat_fill(s, 1, 1);
    mat_power(s, -0.5);
    mat_scale_columns(f, s);
    mat_free(u);
    mat_free(s);
    mat_free(v);
    return f;
}

/* H A H = A - W F^H - F W^H, with W = A F - F (F^H A F) / 2. */
static void reflect_both_sides(mat f, mat a)
{
    mat w = mat_product(a, f), inner = mat_hermitian_product(1, adjoint(f), w);
    mat_multiply(-0.5, f, inner, 1, w);
    mat_multiply(-1, w, adjoint(f), 1, a);
    mat_multiply(-1, f, adjoint(w), 1, a);
    mat_free(inner);
    mat_free(w);
}

struct reflector *deflate_pairs(mat *a, mat z)
{
    struct run *run = mat_run(z);
    int64_t widest = least(WIDEST_REFLECTOR, run_settings(run)->leaf);
    struct reflector *latest = NULL;
    mat rest = *a, waiting = mat_copy(z);
    while (waiting.cols > 0) {
        int64_t k = divide_up(waiting.cols, divide_up(waiting.cols, widest));
        struct reflector *next = run_alloc(run, 1, sizeof *next);
        *next = (struct reflector){reflector_for(mat_columns(waiting, 0, k)), latest};
        latest = next;
        reflect_both_sides(next->f, rest);
        project_out(next->f, mat_columns(waiting, k, waiting.cols - k));
        rest = mat_block(rest, k, k, rest.rows - k, rest.cols - k);
        waiting = mat_block(waiting, k, k, waiting.rows - k, waiting.cols - k);
    }
    mat_free(waiting);
    mat_replace(a, mat_copy(rest));
    return latest;
}

struct eigen inflate_pairs(struct reflector *reflectors, struct eigen found, struct eigen rest)
{
    mat z = found.vectors;
    struct eigen all = eigen_new(mat_run(z), mat_type(z), z.rows, found.count + rest.count);
    memcpy(all.values, found.values, (size_t)found.count * sizeof(double));
    memcpy(all.values + found.count, rest.values, (size_t)rest.count * sizeof(double));
    mat lifted = mat_columns(all.vectors, found.count, rest.count);
    mat_add(1, z, 0, mat_columns(all.vectors, 0, found.count));
    mat_add(1, rest.vectors, 0, mat_rows(lifted, found.count, rest.vectors.rows));
    eigen_free(&found);
    eigen_free(&rest);
    for (struct reflector *r = reflectors, *earlier; r; r = earlier) {
        project_out(r->f, mat_rows(lifted, lifted.rows - r->f.rows, r->f.rows));
        earlier = r->earlier;
        mat_free(r->f);
        run_free(r);
    }
    return all;
}
