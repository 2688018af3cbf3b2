#include "tile/store.h"

struct store {
    struct run *run;
    qeig_type type;
    bool hermitian;
    int64_t tile_rows, tile_cols; /* the size of a full tile */
    int64_t down, across;         /* the number of tiles */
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

mat mat_new_tiled(struct run *run, qeig_type type, int64_t rows, int64_t cols, int64_t tile_rows,
                  int64_t tile_cols)
{
    int64_t down = divide_up(rows, tile_rows), across = divide_up(cols, tile_cols);
    size_t size = sizeof(struct store) + (size_t)(down * across) * sizeof(struct tile);
    struct store *store = run_alloc_object(run, size, destroy);
    *store = (struct store){run, type, false, tile_rows, tile_cols, down, across, 1};
    for (int64_t j = 0; j < across; j++)
        for (int64_t i = 0; i < down; i++)
            store->tiles[i + j * down] =
                (struct tile){.rows = (int)least(tile_rows, rows - i * tile_rows),
                              .cols = (int)least(tile_cols, cols - j * tile_cols),
                              .type = type};
    return dealt(OVER_THE_GRID, (mat){store, 0, 0, rows, cols, false});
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
    count += count > 1 && count % 2; /* cores come in even numbers */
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
    int64_t edge = a.adjoint ? a.store->tile_rows : a.store->tile_cols;
    return least(edge - (a.col + j) % edge, a.cols - j);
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
    struct tile *tile =
        &store->tiles[row / store->tile_rows + col / store->tile_cols * store->down];
    struct shape shape = {.offset = row % store->tile_rows + col % store->tile_cols * tile->rows,
                          .down = flipped ? tile->rows : 1,
                          .across = flipped ? 1 : tile->rows,
                          .rows = (int)rows,
                          .cols = (int)cols,
                          .type = (int)store->type,
                          .conjugate = flipped};
    return (struct operand){tile, shape, access};
}

void submit_with_lists(struct run *run, struct task task, const mat *read, int reads,
                       const mat *written, int writes)
{
    struct operand *more = run_alloc(run, reads + writes, sizeof *more);
    for (int k = 0; k < reads + writes; k++)
        more[k] = k < reads ? whole(read[k], READ) : whole(written[k - reads], WRITE);
    task.more = more;
    task.more_count = reads + writes;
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
