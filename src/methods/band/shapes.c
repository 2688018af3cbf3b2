#include "methods/band/shapes.h"

#include <math.h>

#include "codelets/band.h"

/* A wider band speeds the reduction up, until its pass is no longer bound by memory. It slows the
 * trials by its square, but their share falls with n. */
static int64_t width_for(const struct settings *settings, qeig_type type, int64_t n)
{
    if (settings->width)
        return settings->width;
    if (settings->devices) /* whose passes are bound by memory, and by the chain between them */
        return n < 2000 ? 16 : 32;
    bool hungry = settings->simd == SIMD_AVX512 || settings->parts > 3; /* for memory's bandwidth */
    double wanted = (hungry ? HUNGRY_WIDTH_AT_2000 : WIDTH_AT_2000) * cbrt((double)n / 2000);
    return 8 * clamp(llround(wanted / (type == QEIG_COMPLEX_FLOAT ? 16
                                       : is_complex(type)         ? 12
                                                                  : 8)),
                     1, 4);
}

static int64_t multiple_near(int64_t length, int64_t width)
{
    return most(1, (length + width / 2) / width) * width;
}

struct shapes shapes_for(const struct settings *settings, qeig_type type, int64_t n)
{
    int64_t b = width_for(settings, type, n);
    /* The matrix shrinks, so it starts with more than the usual number of tiles along an edge. */
    int64_t tiles_twice =
        settings->devices ? 3 * settings->parts : most(3, 7 * settings->parts - 12);
    int64_t edge =
        multiple_near(least(settings->tile / 2, most(SHORTEST_EDGE, 2 * n / tiles_twice)), b);
    /* Columns that lie a power of two apart compete for the same places in the cache. */
    edge += edge % 64 == 0 ? b : 0;
    return (struct shapes){
        .width = b,
        .edge = edge,
        .delayed_panels =
            settings->devices ? most(2, divide_up(least(DELAYED_INNER_SIZE, edge), 2 * b)) : 0,
        .reflectors = multiple_near(
            least(clamp(n / 20, FEWEST_JOINED, JOINED_REFLECTORS), settings->tile), b)};
}

/* A narrow matrix has taller tiles, and all its reflectors in one block. */
void shapes_for_sides(const struct settings *settings, mat a, int64_t width,
                      struct shapes shapes[2])
{
    struct settings fixed = *settings;
    fixed.width = width;
    shapes[0] = shapes_for(&fixed, mat_type(a), a.rows);
    shapes[1] = shapes_for(&fixed, mat_type(a), a.cols);
    shapes[0].edge *= most(1, least(shapes[0].edge / a.cols, a.rows / (4 * shapes[0].edge)));
    if (a.cols <= least(JOINED_REFLECTORS, settings->tile))
        shapes[0].reflectors = divide_up(a.cols, width) * width;
}

/* The trials run on a band of twice this width, and twice the order. */
int64_t width_for_svd(const struct settings *settings, int64_t n)
{
    return (settings->width ? settings->width == WIDEST_BAND : n >= WIDE_SVD_FROM) ? 16 : 8;
}

int64_t width_for_qr(int64_t n)
{
    return WIDTH_STEP * clamp(n / 48, 1, 4);
}

/* Sweeps run two segments apart, so half as many run at once as there are segments. */
int64_t segment_length(const struct settings *settings, int64_t width, int64_t n)
{
    int64_t length =
        least(least(LONGEST_SEGMENT, settings->tile), n / (settings->parts * settings->parts));
    int64_t shortest = settings->tile < SHORTEST_EDGE ? 3 * width : SHORTEST_EDGE;
    return multiple_near(most(length, shortest), width);
}

int64_t trials_in_block(const struct settings *settings)
{
    return least(TRIALS_IN_BLOCK, settings->tile);
}

/* A device needs thousands of threads, as far as its workspace holds their factors and its memory
 * their tile. Each device gets one task: behind a second, the merge of the first would move to a
 * core, and stay there. */
int64_t trials_in_task(const struct settings *settings, qeig_type type, int64_t n, int64_t width)
{
    int64_t block = trials_in_block(settings), wanted = settings->trial_batch;
    if (!wanted && settings->devices) {
        double fitting = LARGE_SPACE_SHARE * settings->device_bytes /
                         (double)trial_bytes(n, width, 1 + is_complex(type));
        wanted = least((int64_t)fmin(fitting, MOST_DEVICE_TRIALS),
                       divide_up(n, settings->devices) + block - 1);
    }
    return most(1, wanted / block) * block;
}
