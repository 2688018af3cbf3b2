#include "numerics/compose.h"

enum { STEPS = 2 };

mat compose(mat v, mat weights)
{
    run_stage(mat_run(v), STAGE_FUNCTION);
    mat scaled = mat_like(v, v.rows, v.cols);
    mat_add_scaled_columns(1, v, weights, 0, scaled);
    mat_replace(&scaled, mat_hermitian_product(1, scaled, adjoint(v)));
    return scaled;
}

struct composition {
    mat f, v, weights, conjugates;
};

/* A X, where A may be real and X complex. */
static mat mixed_product(mat a, mat x)
{
    if (mat_type(a) == mat_type(x))
        return mat_product(a, x);
    mat parts = mat_like(a, x.rows, 2 * x.cols), y = mat_like(x, a.rows, x.cols);
    mat_add(1, x, 0, mat_columns(parts, 0, x.cols));
    mat_add_complex(0, -1, x, 0, mat_columns(parts, x.cols, x.cols));
    mat_replace(&parts, mat_product(a, parts));
    mat_add(1, mat_columns(parts, 0, x.cols), 0, y);
    mat_add_complex(0, 1, mat_columns(parts, x.cols, x.cols), 1, y);
    mat_free(parts);
    return y;
}

static mat apply_difference(const void *self, mat x, bool transposed)
{
    const struct composition *c = self;
    mat along = mixed_product(adjoint(c->v), x);
    /* Scaling the columns of the adjoint scales these rows by the conjugates. */
    mat_scale_columns(adjoint(along), transposed ? c->weights : c->conjugates);
    mat_replace(&along, mixed_product(c->v, along));
    mat_multiply(1, transposed ? adjoint(c->f) : c->f, x, -1, along);
    return along;
}

struct estimate composition_error(mat f, mat v, mat weights, double limit)
{
    run_stage(mat_run(f), STAGE_CERTIFICATE);
    struct composition c = {f, v, weights, mat_convert(weights, as_real(mat_type(weights)))};
    mat_replace(&c.conjugates, mat_as(c.conjugates, mat_type(weights)));
    mat_add(-1, weights, 2, c.conjugates);
    run_fresh_randomness(mat_run(f));
    struct estimate error = norm_certified(
        (struct linear_map){mat_run(f), mat_type(f), f.cols, apply_difference, &c}, limit, STEPS);
    mat_free(c.conjugates);
    return error;
}
