/* Loops that submit the entrywise kernels, one task for each window. */
#include "tile/store.h"

/* How an operand lines up with the matrix that is swept. */
enum role { ENTRIES, PER_COLUMN, PER_ROW };

struct argument {
    mat m;
    enum role role;
};

struct sweep {
    enum entry_kernel kernel;
    struct scalars p;
    bool overwrites; /* the output's old entries are not read */
    bool linear;     /* the task may be left out where operand 1 is a zero tile */
    struct argument arguments[MAX_OPERANDS];
};

static int count_arguments(const struct sweep *s)
{
    int count = 1;
    while (count < MAX_OPERANDS && mat_exists(s->arguments[count].m))
        count++;
    return count;
}

static int64_t common_run(const struct sweep *s, int64_t at, bool along_rows)
{
    int64_t length = INT64_MAX;
    for (int k = 0; k < count_arguments(s); k++) {
        struct argument a = s->arguments[k];
        if (a.role == ENTRIES)
            length = least(length, along_rows ? rows_in_tile(a.m, at) : columns_in_tile(a.m, at));
        else if ((a.role == PER_ROW) == along_rows)
            length = least(length, columns_in_tile(a.m, at));
    }
    return length;
}

/* Zero tiles stay unwritten where the result allows it, so that products can skip them. */
static bool changes_nothing(const struct sweep *s, const struct task *task)
{
    bool output_is_zero = !task->operand[0].tile->written;
    if (s->kernel == ENTRY_fill)
        return output_is_zero && s->p.alpha.re == 0;
    return s->linear && task->count > 1 && !task->operand[1].tile->written &&
           (output_is_zero || s->p.beta == 1);
}

static void submit_window(const struct sweep *s, int64_t i, int64_t j, int64_t rows, int64_t cols)
{
    struct task task = {.codelet = (enum codelet)s->kernel, .count = count_arguments(s), .p = s->p};
    for (int k = 0; k < task.count; k++) {
        struct argument a = s->arguments[k];
        if (a.role == ENTRIES)
            task.operand[k] = operand_at(a.m, i, j, rows, cols, READ);
        else if (a.role == PER_COLUMN)
            task.operand[k] = operand_at(a.m, 0, j, a.m.rows, cols, READ);
        else
            task.operand[k] = operand_at(a.m, 0, i, a.m.rows, rows, READ);
    }
    task.operand[0].access = s->overwrites ? WRITE : UPDATE;
    task.p.row = i;
    task.p.col = j;
    if (changes_nothing(s, &task))
        return;
    task_submit(mat_run(s->arguments[0].m), &task);
    for (int k = 1; k < task.count; k++)
        if (s->arguments[k].role == ENTRIES)
            tile_drop_copies(mat_run(s->arguments[0].m), task.operand[k].tile);
}

static void sweep(const struct sweep *s)
{
    bool reduces = s->arguments[0].role != ENTRIES;
    mat space = s->arguments[reduces].m;
    for (int64_t j = 0, cols; j < space.cols; j += cols) {
        cols = common_run(s, j, false);
        for (int64_t i = 0, rows; i < space.rows; i += rows) {
            rows = common_run(s, i, true);
            if (reduces || !is_mirrored(space, i, j))
                submit_window(s, i, j, rows, cols);
        }
    }
}

static void add(struct number alpha, mat a, double beta, mat c)
{
    sweep(&(struct sweep){
        ENTRY_add, {.alpha = alpha, .beta = beta}, beta == 0, true, {{c, ENTRIES}, {a, ENTRIES}}});
}

void mat_add(double alpha, mat a, double beta, mat c)
{
    add(number(alpha, 0), a, beta, c);
}

void mat_add_complex(double re, double im, mat a, double beta, mat c)
{
    add(number(re, im), a, beta, c);
}

void mat_fill(mat c, double value, double beta)
{
    sweep(&(struct sweep){
        ENTRY_fill, {.alpha.re = value, .beta = beta}, beta == 0, .arguments = {{c, ENTRIES}}});
}

void mat_power(mat c, double exponent)
{
    sweep(&(struct sweep){ENTRY_power, {.alpha.re = exponent}, .arguments = {{c, ENTRIES}}});
}

void mat_fill_gaussian(mat c)
{
    sweep(&(struct sweep){
        ENTRY_gaussian, {.key = run_key(mat_run(c))}, true, .arguments = {{c, ENTRIES}}});
    if (mat_is_hermitian(c))
        mirror_diagonal_tiles(c);
}

void mat_add_scaled_columns(double alpha, mat a, mat d, double beta, mat c)
{
    sweep(&(struct sweep){ENTRY_scale_columns,
                          {.alpha.re = alpha, .beta = beta},
                          beta == 0,
                          true,
                          {{c, ENTRIES}, {a, ENTRIES}, {d, PER_COLUMN}}});
}

void mat_scale_columns(mat c, mat d)
{
    sweep(&(struct sweep){ENTRY_rescale, .arguments = {{c, ENTRIES}, {d, PER_COLUMN}}});
}

void mat_add_dots(double alpha, mat a, mat b, mat d)
{
    sweep(&(struct sweep){ENTRY_dots,
                          {.alpha.re = alpha, .beta = 1},
                          false,
                          true,
                          {{d, PER_COLUMN}, {a, ENTRIES}, {b, ENTRIES}}});
}

void mat_add_unit_columns(double alpha, const int64_t *index, double beta, mat c)
{
    mat rows = mat_from_indices(mat_run(c), index, c.cols);
    sweep(&(struct sweep){ENTRY_units,
                          {.alpha.re = alpha, .beta = beta},
                          .arguments = {{c, ENTRIES}, {rows, PER_COLUMN}}});
    mat_free(rows);
}

void mat_orient(mat v, mat partner)
{
    mat peaks = mat_new(mat_run(v), as_double(mat_type(v)), 2, v.cols);
    double raise = peak_raise(mat_type(v));
    double tie = near_tie(run_settings(mat_run(v))->delta);
    sweep(&(struct sweep){
        ENTRY_peaks, {.alpha.re = tie}, .arguments = {{peaks, PER_COLUMN}, {v, ENTRIES}}});
    sweep(&(struct sweep){ENTRY_orient,
                          {.alpha.re = raise, .extra = 1},
                          .arguments = {{v, ENTRIES}, {peaks, PER_COLUMN}}});
    if (mat_exists(partner))
        sweep(
            &(struct sweep){ENTRY_orient, .arguments = {{partner, ENTRIES}, {peaks, PER_COLUMN}}});
    mat_free(peaks);
}

void mat_couple(mat c, mat defect, mat spectrum)
{
    sweep(&(struct sweep){ENTRY_couple, .arguments = {{c, ENTRIES},
                                                      {defect, ENTRIES},
                                                      {spectrum, PER_ROW},
                                                      {spectrum, PER_COLUMN}}});
    mirror_diagonal_tiles(c);
}

mat mat_reach(mat c, mat spectrum, double weak, double negligible)
{
    mat reach = mat_new(mat_run(c), QEIG_DOUBLE, 1, c.cols);
    sweep(&(struct sweep){
        ENTRY_reach,
        {.alpha.re = weak, .beta = negligible},
        .arguments = {
            {reach, PER_COLUMN}, {c, ENTRIES}, {spectrum, PER_ROW}, {spectrum, PER_COLUMN}}});
    return reach;
}

mat mat_rotation(mat c, mat of_rows, mat of_columns, double weak)
{
    mat k = mat_like(c, c.rows, c.cols);
    sweep(&(struct sweep){
        ENTRY_rotation,
        {.alpha.re = weak},
        true,
        .arguments = {{k, ENTRIES}, {c, ENTRIES}, {of_rows, PER_ROW}, {of_columns, PER_COLUMN}}});
    return k;
}

static mat shaped_like(mat a, qeig_type type)
{
    return mat_is_hermitian(a) ? mat_new_hermitian(mat_run(a), type, a.rows)
                               : mat_new(mat_run(a), type, a.rows, a.cols);
}

mat mat_magnitudes(mat a)
{
    mat c = shaped_like(a, as_real(mat_type(a)));
    sweep(&(struct sweep){.kernel = ENTRY_magnitude,
                          .overwrites = true,
                          .linear = true,
                          .arguments = {{c, ENTRIES}, {a, ENTRIES}}});
    return c;
}

mat mat_convert(mat a, qeig_type type)
{
    mat c = shaped_like(a, type);
    mat_add(1, a, 0, c);
    return c;
}

mat mat_copy(mat a)
{
    return mat_convert(a, mat_type(a));
}

mat mat_as(mat a, qeig_type type)
{
    return !mat_exists(a) || mat_type(a) == type ? mat_retain(a) : mat_convert(a, type);
}

mat brought_to(int rank, mat a)
{
    if (owner_of(a) == rank)
        return mat_retain(a);
    mat c = mat_new_tile_on(mat_run(a), mat_type(a), a.rows, a.cols, rank);
    mat_add(1, a, 0, c);
    return c;
}

mat fit_to_travel(mat a, mat x)
{
    const struct tile *home = whole(a, READ).tile;
    if (home == whole(x, READ).tile || home->cols <= 2 * a.cols)
        return mat_retain(a);
    mat cut = mat_new_tile_beside(a, mat_type(a), a.rows, a.cols);
    mat_add(1, a, 0, cut);
    return cut;
}

mat mat_for_products(mat a)
{
    return task_ranks(mat_run(a)) > 1 ? mat_copy(a) : mat_retain(a);
}

mat mat_gaussian(struct run *run, qeig_type type, int64_t rows, int64_t cols)
{
    mat c = mat_new(run, type, rows, cols);
    mat_fill_gaussian(c);
    return c;
}

mat mat_uniform(struct run *run, qeig_type type, int64_t rows, int64_t cols)
{
    mat c = mat_new(run, type, rows, cols);
    sweep(&(struct sweep){ENTRY_uniform, {.key = run_key(run)}, true, .arguments = {{c, ENTRIES}}});
    return c;
}

mat mat_dots(mat a, mat b)
{
    mat d = mat_new(mat_run(a), QEIG_DOUBLE, 1, a.cols);
    mat_add_dots(1, a, b, d);
    return d;
}
