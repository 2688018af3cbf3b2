/* The few numbers that pass between an algorithm's decisions and its tasks. */
#include <math.h>

#include "base/forest.h"
#include "tile/store.h"

static struct window doubles(const double *numbers, int64_t rows, int64_t cols, int64_t ld)
{
    return (struct window){(void *)numbers, {0, 1, ld, (int)rows, (int)cols, QEIG_DOUBLE, 0}};
}

void mat_write(mat c, const double *numbers)
{
    for (int64_t j = 0, width; j < c.cols; j += width) {
        width = columns_in_tile(c, j);
        task_submit(mat_run(c),
                    &(struct task){.codelet = CODELET_LOAD,
                                   .count = 1,
                                   .operand = {operand_at(c, 0, j, c.rows, width, WRITE)},
                                   .p = {.alpha.re = 1, .beta = 1},
                                   .host = doubles(numbers + j * c.rows, c.rows, width, c.rows),
                                   .copies_host = true});
    }
}

mat mat_from_numbers(struct run *run, const double *numbers, int64_t rows, int64_t cols)
{
    mat c = mat_new(run, QEIG_DOUBLE, rows, cols);
    mat_write(c, numbers);
    return c;
}

mat mat_from_indices(struct run *run, const int64_t *index, int64_t count)
{
    double *numbers = run_alloc(run, count, sizeof(double));
    for (int64_t j = 0; j < count; j++)
        numbers[j] = (double)index[j];
    mat row = mat_from_numbers(run, numbers, 1, count);
    run_free(numbers);
    return row;
}

static double *begin_read(mat a)
{
    double *numbers = run_alloc(mat_run(a), a.rows * a.cols + 1, sizeof(double));
    for (int64_t k = 0; k < a.rows * a.cols; k++)
        numbers[k] = NAN; /* unless a task really writes it */
    for (int64_t j = 0, cols; j < a.cols; j += cols) {
        cols = columns_in_tile(a, j);
        for (int64_t i = 0, rows; i < a.rows; i += rows) {
            rows = rows_in_tile(a, i);
            task_submit(
                mat_run(a),
                &(struct task){.codelet = CODELET_SAVE,
                               .count = 1,
                               .operand = {operand_at(a, i, j, rows, cols, READ)},
                               .p = {.alpha.re = 1, .beta = 1},
                               .host = doubles(numbers + i + j * a.rows, rows, cols, a.rows),
                               .awaited = true});
        }
    }
    return numbers;
}

static void require_finite(struct run *run, const double *numbers, int64_t count)
{
    for (int64_t k = 0; k < count; k++)
        if (!isfinite(numbers[k]))
            run_fail(run, QEIG_ERROR_ACCURACY, "the %s stage gave a number that is not finite",
                     stage_name(run_stage(run, STAGE_EXPORT)));
}

double *mat_read_unchecked(mat a)
{
    double *numbers = begin_read(a);
    run_await(mat_run(a));
    return numbers;
}

double *mat_read(mat a)
{
    double *numbers = mat_read_unchecked(a);
    require_finite(mat_run(a), numbers, a.rows * a.cols);
    return numbers;
}

double *mat_take(mat a)
{
    double *numbers = mat_read(a);
    mat_free(a);
    return numbers;
}

static double take_sum(mat row)
{
    double *numbers = mat_take(row), sum = 0;
    for (int64_t j = 0; j < row.cols; j++)
        sum += numbers[j];
    run_free(numbers);
    return sum;
}

double mat_trace(mat a)
{
    return take_sum(mat_diagonal(a));
}

double mat_frobenius(mat a)
{
    return sqrt(take_sum(mat_dots(a, a)));
}

/* One tile's own links: its rows, then its columns. */
struct links {
    int64_t i, j, rows, cols;
    double *labels;
    struct links *next;
};

static struct links *begin_links(mat a, int64_t i, int64_t j, double threshold, struct links *next)
{
    struct run *run = mat_run(a);
    struct links *links = run_alloc(run, 1, sizeof *links);
    *links = (struct links){i, j, rows_in_tile(a, i), columns_in_tile(a, j), NULL, next};
    struct operand tile = operand_at(a, i, j, links->rows, links->cols, READ);
    mat labels =
        mat_new_tile_on(run, QEIG_DOUBLE, 1, links->rows + links->cols + 1, tile.tile->owner);
    task_submit(run,
                &(struct task){.codelet = CODELET_CONNECT,
                               .count = 2,
                               .operand = {operand_at(labels, 0, 0, 1, labels.cols, WRITE), tile},
                               .p.alpha.re = threshold});
    links->labels = begin_read(labels);
    mat_free(labels);
    return links;
}

static int64_t linked_index(const struct links *links, int64_t k)
{
    return k < links->rows ? links->i + k : links->j + k - links->rows;
}

int64_t *mat_components(mat a, double threshold, int64_t *width)
{
    struct run *run = mat_run(a);
    struct links *links = NULL;
    for (int64_t j = 0; j < a.cols; j += columns_in_tile(a, j))
        for (int64_t i = j; i < a.rows; i += rows_in_tile(a, i))
            links = begin_links(a, i, j, threshold, links);
    run_await(run);
    int64_t *parent = run_alloc(run, a.rows, sizeof *parent);
    forest_init(parent, a.rows);
    *width = 0;
    for (struct links *next; links; links = next) {
        require_finite(run, links->labels, links->rows + links->cols + 1);
        int64_t lowest = (int64_t)links->labels[links->rows + links->cols];
        *width = most(*width, lowest ? links->i - links->j + lowest - links->cols : 0);
        for (int64_t k = 0; k < links->rows + links->cols; k++)
            forest_join(parent, linked_index(links, k),
                        linked_index(links, (int64_t)links->labels[k]));
        next = links->next;
        run_free(links->labels);
        run_free(links);
    }
    for (int64_t i = 0; i < a.rows; i++)
        parent[i] = forest_root(parent, i);
    return parent;
}
