#include "tile/store.h"

#include "base/order.h"

struct store {
    struct run *run;
    qeig_type type;
    bool hermitian;
    int64_t tile_rows, tile_cols;    /* the size of a full tile */
    int64_t down, across;            /* the number of tiles */
    int64_t wide_tiles, narrow_cols; /* the tiles across that follow the wide ones are narrower */
    int64_t references;
    struct tile tiles[];
};

/* Tiles of nearly equal size. The edge depends on the length alone, so matrices that share a
 * dimension share its cuts. A smaller block needs fewer tiles, since its siblings run beside it. */
static int64_t tile_edge(const struct settings *settings, int64_t length)
{
    double share = fmin(1, (double)length / (double)settings->size);
    int64_t wanted = (int64_t)ceil((double)settings->parts * sqrt(share) - 0.3);
    int64_t smallest = most(4, settings->tile / 4);
    int64_t parts = most(divide_up(length, settings->tile), least(wanted, length / smallest));
    int64_t edge = most(1, divide_up(length, most(1, parts)));
    int64_t whole_registers = divide_up(edge, 16) * 16;
    return edge >= 128 && whole_registers <= settings->tile ? whole_registers : edge;
}

static void destroy(void *memory)
{
    struct store *store = memory;
    for (int64_t k = 0; k < store->down * store->across; k++)
        tile_release(&store->tiles[k]);
}

/* Where a column of the store lies. */
struct column_place {
    int64_t tile, within, width;
};

static struct column_place place_of_column(const struct store *s, int64_t col)
{
    int64_t beyond = col - s->wide_tiles * s->tile_cols;
    if (beyond < 0)
        return (struct column_place){col / s->tile_cols, col % s->tile_cols, s->tile_cols};
    return (struct column_place){s->wide_tiles + beyond / s->narrow_cols, beyond % s->narrow_cols,
                                 s->narrow_cols};
}

static mat new_store(struct run *run, qeig_type type, int64_t rows, int64_t cols, int64_t tile_rows,
                     struct column_cuts cuts)
{
    int64_t down = divide_up(rows, tile_rows),
            across = cuts.wide_tiles +
                     divide_up(most(0, cols - cuts.wide_tiles * cuts.wide), cuts.narrow);
    size_t size = sizeof(struct store) + (size_t)(down * across) * sizeof(struct tile);
    struct store *store = run_alloc_object(run, size, destroy);
    *store = (struct store){run,  type,   false,           tile_rows,   cuts.wide,
                            down, across, cuts.wide_tiles, cuts.narrow, 1};
    for (int64_t j = 0, col = 0; j < across; col += j++ < cuts.wide_tiles ? cuts.wide : cuts.narrow)
        for (int64_t i = 0; i < down; i++)
            store->tiles[i + j * down] =
                (struct tile){.rows = (int)least(tile_rows, rows - i * tile_rows),
                              .cols = (int)least(place_of_column(store, col).width, cols - col),
                              .type = type};
    return (mat){store, 0, 0, rows, cols, false};
}

mat mat_new_tiled(struct run *run, qeig_type type, int64_t rows, int64_t cols, int64_t tile_rows,
                  int64_t tile_cols)
{
    struct column_cuts even = {tile_cols, divide_up(cols, tile_cols), tile_cols};
    return dealt(OVER_THE_GRID, new_store(run, type, rows, cols, tile_rows, even));
}

mat mat_new_for_both_sides(struct run *run, qeig_type type, int64_t rows, int64_t cols,
                           struct column_cuts cuts)
{
    mat a = new_store(run, type, rows, cols, most(1, rows), cuts);
    for (int64_t j = 0; j < a.store->across; j++)
        a.store->tiles[j].side = j < cuts.wide_tiles ? ON_DEVICES : ON_CORES;
    return a;
}

mat mat_new_along(mat x, qeig_type type, int64_t rows)
{
    const struct store *s = x.store;
    int64_t cols = 0;
    for (int64_t j = 0; j < s->across; j++)
        cols += s->tiles[j * s->down].cols;
    mat a = new_store(s->run, type, rows, cols, rows,
                      (struct column_cuts){s->tile_cols, s->wide_tiles, s->narrow_cols});
    for (int64_t j = 0; j < s->across; j++) {
        a.store->tiles[j].owner = s->tiles[j * s->down].owner;
        a.store->tiles[j].side = s->tiles[j * s->down].side;
    }
    return mat_columns(a, x.col, x.cols);
}

mat dealt(enum dealing_rule rule, mat a)
{
    struct store *s = a.store;
    for (int64_t j = 0; j < s->across; j++)
        for (int64_t i = 0; i < s->down; i++)
            s->tiles[i + j * s->down].owner = task_tile_owner(s->run, rule, i, j, s->across);
    return a;
}

int64_t widest_stripe(const struct settings *settings, int64_t rows)
{
    int64_t three_tiles = 3 * settings->tile * settings->tile / most(1, rows);
    return least(settings->tile, most(three_tiles, NARROWEST_STRIPE));
}

/* Each stripe is a chain of tasks of its own, so there are about two for each core or device. */
mat mat_new_stripes(struct run *run, qeig_type type, int64_t rows, int64_t cols)
{
    const struct settings *settings = run_settings(run);
    int64_t side = most(2, settings->parts - 1),
            wanted = settings->devices ? 2 * settings->devices : side * side;
    int64_t count = most(divide_up(cols, widest_stripe(settings, rows)),
                         least(wanted, cols / NARROWEST_STRIPE));
    count =
        most(count, least(wanted / 2, cols / NARROWEST_SHARE)); /* a slow core beats an idle one */
    count += count > 1 && count % 2;                            /* cores come in even numbers */
    count = divide_up(most(1, count), task_ranks(run)) * task_ranks(run);
    int64_t width = most(least(settings->tile, 8), divide_up(cols, count));
    return dealt(IN_RUNS, mat_new_tiled(run, type, rows, cols, most(1, rows), width));
}

mat mat_new(struct run *run, qeig_type type, int64_t rows, int64_t cols)
{
    const struct settings *settings = run_settings(run);
    return mat_new_tiled(run, type, rows, cols, tile_edge(settings, rows),
                         tile_edge(settings, cols));
}

mat mat_new_hermitian(struct run *run, qeig_type type, int64_t n)
{
    return mat_new_hermitian_tiled(run, type, n, tile_edge(run_settings(run), n));
}

mat mat_new_hermitian_tiled(struct run *run, qeig_type type, int64_t n, int64_t edge)
{
    mat a = mat_new_tiled(run, type, n, n, edge, edge);
    a.store->hermitian = true;
    return a;
}

mat mat_new_tile(struct run *run, qeig_type type, int64_t rows, int64_t cols)
{
    return mat_new_tiled(run, type, rows, cols, most(1, rows), most(1, cols));
}

mat mat_new_tile_on(struct run *run, qeig_type type, int64_t rows, int64_t cols, int owner)
{
    mat a = mat_new_tile(run, type, rows, cols);
    a.store->tiles[0].owner = owner;
    return a;
}

mat mat_new_tile_beside(mat a, qeig_type type, int64_t rows, int64_t cols)
{
    return mat_new_tile_on(mat_run(a), type, rows, cols, owner_of(a));
}

int owner_of(mat a)
{
    return whole(a, READ).tile->owner;
}

void sort_by_owner(struct views list)
{
    struct run *run = mat_run(list.at[0]);
    double *owners = run_alloc(run, list.count, sizeof *owners);
    int64_t *order = run_alloc(run, list.count, sizeof *order);
    mat *before = run_alloc(run, list.count, sizeof *before);
    for (int k = 0; k < list.count; k++)
        owners[k] = owner_of(before[k] = list.at[k]);
    order_by(owners, 1, list.count, order);
    for (int k = 0; k < list.count; k++)
        list.at[k] = before[order[k]];
    run_free(before);
    run_free(order);
    run_free(owners);
}

int rank_count(const struct run *run)
{
    return task_ranks(run);
}

int rank_in_turn(const struct run *run, int64_t turn)
{
    return task_tile_owner(run, IN_TURN, 0, turn, 0);
}

void place_on(int owner, mat a)
{
    whole(a, READ).tile->owner = owner;
}

mat mat_retain(mat a)
{
    if (a.store)
        a.store->references++;
    return a;
}

void mat_free(mat a)
{
    if (a.store && --a.store->references == 0)
        run_free(a.store);
}

struct run *mat_run(mat a)
{
    return a.store->run;
}

qeig_type mat_type(mat a)
{
    return a.store->type;
}

bool mat_is_hermitian(mat a)
{
    return a.store->hermitian && a.row == a.col && a.rows == a.cols;
}

int64_t columns_in_tile(mat a, int64_t j)
{
    if (a.adjoint)
        return least(a.store->tile_rows - (a.col + j) % a.store->tile_rows, a.cols - j);
    struct column_place place = place_of_column(a.store, a.col + j);
    return least(place.width - place.within, a.cols - j);
}

bool is_mirrored(mat a, int64_t i, int64_t j)
{
    int64_t row = (a.row + i) / a.store->tile_rows, col = (a.col + j) / a.store->tile_rows;
    return a.store->hermitian && (a.adjoint ? col < row : row < col);
}

struct operand operand_at(mat a, int64_t i, int64_t j, int64_t rows, int64_t cols,
                          enum access access)
{
    struct store *store = a.store;
    bool flipped = a.adjoint != is_mirrored(a, i, j);
    int64_t row = flipped ? a.col + j : a.row + i, col = flipped ? a.row + i : a.col + j;
    struct column_place place = place_of_column(store, col);
    struct tile *tile = &store->tiles[row / store->tile_rows + place.tile * store->down];
    struct shape shape = {.offset = row % store->tile_rows + place.within * tile->rows,
                          .down = flipped ? tile->rows : 1,
                          .across = flipped ? 1 : tile->rows,
                          .rows = (int)rows,
                          .cols = (int)cols,
                          .type = (int)store->type,
                          .conjugate = flipped};
    return (struct operand){tile, shape, access};
}

void submit_with_list(struct run *run, struct task task, struct views read)
{
    struct operand *more = read.count ? run_alloc(run, read.count, sizeof *more) : NULL;
    for (int k = 0; k < read.count; k++)
        more[k] = whole(read.at[k], READ);
    task.more = more;
    task.more_count = read.count;
    task_submit(run, &task);
    run_free(more);
}

struct operand diagonal_at(mat a, int64_t i, int64_t count, enum access access)
{
    struct operand operand = operand_at(a, i, i, 1, count, access);
    operand.shape.across += operand.shape.down;
    return operand;
}

void mirror_diagonal_tiles(mat c)
{
    for (int64_t i = 0, n; i < c.rows; i += n) {
        n = rows_in_tile(c, i);
        struct operand tile = operand_at(c, i, i, n, n, UPDATE);
        if (tile.tile->written)
            task_submit(mat_run(c), &(struct task){.codelet = (enum codelet)ENTRY_mirror,
                                                   .count = 1,
                                                   .operand = {tile},
                                                   .flops = 0});
    }
}

void drop_copies(mat a)
{
    for (int64_t j = 0; j < a.cols; j += columns_in_tile(a, j))
        for (int64_t i = 0; i < a.rows; i += rows_in_tile(a, i))
            tile_drop_copies(mat_run(a), operand_at(a, i, j, 1, 1, READ).tile);
}
