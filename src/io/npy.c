/* NumPy's .npy format, versions 1 to 3. */
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/read.h"

enum { LONGEST_HEADER = 1 << 16, BATCH = 4096, LARGEST_ENTRY = 16 };

bool is_npy(const struct source *source)
{
    return source_starts_with(source, "\x93NUMPY", 6);
}

static const char *value_of(const char *dictionary, const char *key)
{
    const char *at = strstr(dictionary, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : "";
}

static bool parse_type(const char *text, struct npy_header *h)
{
    const uint16_t one = 1;
    if (!*text || !strchr("'\"", text[0]) || !text[1] || !strchr("<>|=", text[1]) || !text[2])
        return false;
    h->swapped = text[1] == (*(const char *)&one ? '>' : '<');
    h->kind = text[2];
    h->size = (int)clamp(strtol(text + 3, NULL, 10), 0, 99);
    int part = h->kind == 'c' ? h->size / 2 : h->size;
    bool floating = h->kind == 'f' || (h->kind == 'c' && h->size % 8 == 0);
    h->type = floating && part <= 4 ? QEIG_FLOAT : QEIG_DOUBLE;
    h->type = h->kind == 'c' ? as_complex(h->type) : h->type;
    return (floating || strchr("biu", h->kind)) &&
           (part == 2 || part == 4 || part == 8 || (part == 1 && !floating));
}

/* Returns the number of dimensions, or -1. */
static int parse_shape(const char *text, int64_t sizes[3])
{
    int count = 0;
    if (*text++ != '(')
        return -1;
    for (char *end = NULL; *(text += strspn(text, " ,L")) != ')'; text = end, count++) {
        int64_t size = strtoll(text, &end, 10);
        if (end == text || size < 0)
            return -1;
        sizes[count < 3 ? count : 2] = size;
    }
    return count;
}

static qeig_status parse_header(struct source *source, const char *text, bool stack,
                                struct npy_header *h)
{
    int64_t sizes[3] = {0};
    const char *order = value_of(text, "fortran_order");
    int dimensions = parse_shape(value_of(text, "shape"), sizes);
    h->fortran_order = strncmp(order, "True", 4) == 0;
    if (dimensions < 0 || (!h->fortran_order && strncmp(order, "False", 5) != 0))
        return source_fail(source, 0, "the .npy header is damaged");
    if (!parse_type(value_of(text, "descr"), h))
        return source_fail(source, 0,
                           "the dtype %.8s is not supported; save it as float64 or complex128",
                           value_of(text, "descr"));
    if (stack && (dimensions != 3 || sizes[1] != sizes[2] || least(sizes[0], sizes[1]) == 0 ||
                  (double)sizes[0] * (double)sizes[1] > INT32_MAX))
        return source_fail(source, 0,
                           "a stack has the shape (count, n, n), with 1 to 2^31 - 1 rows in all");
    if (!stack && dimensions != 2)
        return source_fail(source, 0, "the array has %d dimension(s), but a matrix has 2%s",
                           dimensions, dimensions == 3 ? "; qeig batch takes a stack" : "");
    h->members = stack ? sizes[0] : 0;
    h->rows = sizes[0] * (stack ? sizes[1] : 1);
    h->cols = sizes[1];
    return QEIG_OK;
}

qeig_status read_npy_header(struct source *source, bool stack, struct npy_header *header)
{
    unsigned char start[12] = {0};
    bool whole =
        source_read(source, start, 10) && (start[6] == 1 || source_read(source, start + 10, 2));
    size_t length =
        start[8] | (size_t)start[9] << 8 | (size_t)start[10] << 16 | (size_t)start[11] << 24;
    char *text = whole && start[6] >= 1 && start[6] <= 3 && length < LONGEST_HEADER
                     ? calloc(1, length + 1)
                     : NULL;
    *header = (struct npy_header){.data_offset = (int64_t)length + (start[6] == 1 ? 10 : 12)};
    if (text && source_read(source, text, length))
        parse_header(source, text, stack, header);
    else
        source_fail(source, 0, "the .npy header is damaged");
    free(text);
    return source->error->status;
}

static double half_precision(uint16_t bits)
{
    int exponent = bits >> 10 & 31, fraction = bits & 1023;
    double size = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);
    if (exponent == 31)
        size = fraction ? NAN : INFINITY;
    return bits >> 15 ? -size : size;
}

static double decode(const struct npy_header *h, const unsigned char *bytes, int size)
{
    union {
        unsigned char bytes[8];
        uint16_t u2;
        uint32_t u4;
        uint64_t u8;
        float f4;
        double f8;
    } x = {{0}};
    if (size == 8 && !h->swapped)
        memcpy(x.bytes, bytes, 8);
    else
        for (int k = 0; k < size; k++)
            x.bytes[k] = bytes[h->swapped ? size - 1 - k : k];
    if (h->kind == 'f' || h->kind == 'c')
        return size == 8 ? x.f8 : size == 4 ? x.f4 : half_precision(x.u2);
    uint64_t bits = size == 8 ? x.u8 : size == 4 ? x.u4 : size == 2 ? x.u2 : x.bytes[0];
    uint64_t sign = h->kind == 'i' ? (uint64_t)1 << (8 * size - 1) : 0;
    return bits & sign ? -(double)((~bits & (sign - 1)) + 1) : (double)bits;
}

/* The window as the file lays it out: its columns are the file's runs of consecutive entries. */
static struct window in_file_order(const struct npy_header *h, struct window w)
{
    struct shape s = w.shape;
    if (!h->fortran_order)
        w.shape = (struct shape){s.offset, s.across, s.down, s.cols, s.rows, s.type, 0};
    return w;
}

static void store(const struct npy_header *h, const unsigned char *bytes, int count,
                  struct window w, int first, int run)
{
    int part = h->kind == 'c' ? h->size / 2 : h->size;
    for (int k = 0; k < count; k++, bytes += h->size)
        put(w, first + k, run,
            number(decode(h, bytes, part), h->kind == 'c' ? decode(h, bytes + part, part) : 0));
}

/* The file's matrices come one above the other, or in Fortran's order, with their rows interleaved.
 */
static qeig_status set_side_by_side(const struct npy_header *h, struct table *table,
                                    struct error *error)
{
    struct table tall = *table;
    int n = (int)h->cols, count = (int)h->members;
    if (table_allocate(table, h->type, n, h->rows, error) == QEIG_OK)
        for (int k = 0; k < count; k++)
            for (int j = 0; j < n; j++)
                for (int i = 0; i < n; i++)
                    put(table_window(table), i, k * n + j,
                        get(table_window(&tall), h->fortran_order ? k + i * count : k * n + i, j));
    table->members = count;
    free(tall.data);
    return error->status;
}

qeig_status read_npy(struct source *source, bool stack, struct table *table)
{
    struct npy_header h;
    if (read_npy_header(source, stack, &h) ||
        table_require_room(h.type, (double)h.rows, (double)h.cols, source->error) ||
        table_allocate(table, h.type, h.rows, h.cols, source->error))
        return source->error->status;
    struct window w = in_file_order(&h, table_window(table));
    unsigned char bytes[BATCH * LARGEST_ENTRY];
    for (int run = 0; run < w.shape.cols && w.shape.rows > 0; run++) {
        for (int first = 0, count; first < w.shape.rows; first += count) {
            count = (int)least(BATCH, w.shape.rows - first);
            if (!source_read(source, bytes, (size_t)count * (size_t)h.size))
                return source_fail(source, 0,
                                   "the file ends before its %" PRId64 " x %" PRId64 " entries do",
                                   h.rows, h.cols);
            store(&h, bytes, count, w, first, run);
        }
    }
    if (source_read(source, bytes, 1))
        return source_fail(source, 0, "more data follows the array; save one array to a file");
    return stack && !source->error->status ? set_side_by_side(&h, table, source->error)
                                           : source->error->status;
}

qeig_status read_npy_part(struct source *source, const struct npy_header *h, int64_t row,
                          int64_t col, struct window part)
{
    struct window w = in_file_order(h, part);
    int64_t stride = h->fortran_order ? h->rows : h->cols;
    int64_t corner = h->fortran_order ? col * stride + row : row * stride + col;
    unsigned char bytes[BATCH * LARGEST_ENTRY];
    int file = open(source->name, O_RDONLY | O_CLOEXEC);
    bool whole = file >= 0;
    for (int run = 0; whole && run < w.shape.cols; run++) {
        for (int first = 0, count; whole && first < w.shape.rows; first += count) {
            count = (int)least(BATCH, w.shape.rows - first);
            off_t offset = h->data_offset + (corner + run * stride + first) * h->size;
            whole = pread(file, bytes, (size_t)count * (size_t)h->size, offset) ==
                    (ssize_t)count * h->size;
            store(h, bytes, whole ? count : 0, w, first, run);
        }
    }
    if (file >= 0)
        close(file);
    return whole ? QEIG_OK
                 : source_fail(source, 0,
                               "the file ends before its %" PRId64 " x %" PRId64 " entries do",
                               h->rows, h->cols);
}
