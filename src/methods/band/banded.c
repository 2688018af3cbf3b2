#include "methods/band/banded.h"

#include "methods/band/shapes.h"
#include "tile/band_tasks.h"

void band_free(struct band *b)
{
    mat_free(b->entries);
    run_free(b->starts);
}

mat band_entries_new(struct run *run, qeig_type type, int64_t width, int64_t n)
{
    return mat_columns(mat_new_tile(run, type, width + 1, n + 2 * width + 4), width, n);
}

mat column_blocks_for(mat entries, int64_t cols)
{
    struct run *run = mat_run(entries);
    return dealt(IN_RUNS, mat_new_tiled(run, mat_type(entries), entries.cols, cols, entries.cols,
                                        trials_in_task(run_settings(run), mat_type(entries),
                                                       entries.cols, entries.rows - 1)));
}

void band_times(mat entries, mat x)
{
    for (int64_t j = 0; j < x.cols; j += columns_in_tile(x, j))
        submit_band_times(mat_columns(x, j, columns_in_tile(x, j)), entries);
}
