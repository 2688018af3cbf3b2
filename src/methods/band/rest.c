#include "methods/band/rest.h"

#include "numerics/orthonormal.h"

struct eigen solve_rest(const struct problem *p, const struct aim *aim, mat x, int64_t missing)
{
    struct run *run = mat_run(x);
    run_stage(run, STAGE_REST);
    mat z = mat_gaussian(run, mat_type(x), x.rows, missing),
        image = column_blocks_for(aim->entries, missing);
    mat found = mat_for_products(x);
    orthonormalise_against(found, z);
    mat_free(found);
    mat_add(1, z, 0, image);
    band_times(aim->entries, image);
    mat_replace(&image, mat_for_products(image));
    struct problem rest =
        subproblem(p, mat_hermitian_product(1, adjoint(z), image), aim->delta / 2);
    rest.norm = aim->norm;
    mat_free(image);
    struct eigen e = ((double)missing > NEARLY_ALL * (double)x.rows ? p->fallback : p->solve)(rest);
    run_stage(run, STAGE_REST);
    mat_replace(&e.vectors, mat_product(z, e.vectors));
    mat_free(z);
    return e;
}
