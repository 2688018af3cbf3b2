/* NumPy's .npy format, versions 1 to 3. */
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/formats.h"

enum { LONGEST_HEADER = 1 << 16, BATCH = 1024, LARGEST_ENTRY = 32 };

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

/* NumPy loads its names and its letters for a type, though it writes a kind and a size. */
static void find_kind_and_size(const char *text, struct npy_header *h)
{
    enum { LONG = sizeof(long), EXTENDED = sizeof(long double) };
    static const struct {
        const char *names; /* each with a space on both sides */
        char kind;
        int size;
    } types[] = {{" ? bool bool_ ", 'b', 1},
                 {" b int8 byte ", 'i', 1},
                 {" B uint8 ubyte ", 'u', 1},
                 {" h int16 short ", 'i', 2},
                 {" H uint16 ushort ", 'u', 2},
                 {" i int32 intc ", 'i', 4},
                 {" I uint32 uintc ", 'u', 4},
                 {" q int64 longlong ", 'i', 8},
                 {" Q uint64 ulonglong ", 'u', 8},
                 {" l p int int_ long intp ", 'i', LONG},
                 {" L P uint ulong uintp ", 'u', LONG},
                 {" e float16 half ", 'f', 2},
                 {" f float32 single ", 'f', 4},
                 {" d float64 double float ", 'f', 8},
                 {" g float128 longdouble ", 'f', EXTENDED},
                 {" F complex64 csingle ", 'c', 8},
                 {" D complex128 cdouble complex ", 'c', 16},
                 {" G complex256 clongdouble ", 'c', 2 * EXTENDED}};
    char name[24], *end = NULL;
    int length = (int)least((int64_t)strcspn(text, "'\" "), 20);
    snprintf(name, sizeof name, " %.*s ", length, text);
    h->kind = *text;
    h->size = length > 1 ? (int)clamp(strtol(text + 1, &end, 10), 0, 99) : 0;
    h->size = end == text + length ? h->size : 0;
    for (size_t k = 0; k < sizeof types / sizeof *types && length > 0; k++) {
        if (strstr(types[k].names, name)) {
            h->kind = types[k].kind;
            h->size = types[k].size;
        }
    }
}

static bool parse_type(const char *text, struct npy_header *h)
{
    const uint16_t one = 1;
    if (!*text || !strchr("'\"", text[0]) || !text[1])
        return false;
    h->swapped = text[1] == (*(const char *)&one ? '>' : '<');
    find_kind_and_size(text + 1 + (strchr("<>|=", text[1]) != NULL), h);
    int part = h->kind == 'c' ? h->size / 2 : h->size;
    bool floating = h->kind == 'f' || (h->kind == 'c' && h->size % 8 == 0);
    h->type = floating && part <= 4 ? QEIG_FLOAT : QEIG_DOUBLE;
    h->type = h->kind == 'c' ? as_complex(h->type) : h->type;
    return floating ? part == 2 || part == 4 || part == 8 || part == sizeof(long double)
                    : h->kind && strchr("biu", h->kind) &&
                          (part == 1 || part == 2 || part == 4 || part == 8);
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

static qeig_status parse_header(struct source *source, const char *text, enum array_kind kind,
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
    bool stack = kind == STACK;
    if (kind == LIST && dimensions <= 1) {
        sizes[0] = dimensions ? sizes[0] : 1;
        sizes[1] = 1;
        dimensions = 2;
    }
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

qeig_status read_npy_header(struct source *source, enum array_kind kind, struct npy_header *header)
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
        parse_header(source, text, kind, header);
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
        unsigned char bytes[sizeof(long double)];
        long double extended;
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
    if (size > 8)
        return (double)x.extended;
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

qeig_status read_npy(struct source *source, enum array_kind kind, struct table *table)
{
    struct npy_header h;
    if (read_npy_header(source, kind, &h) ||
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
            source_credit(source, count);
        }
    }
    if (h.size > (h.kind == 'c' ? 16 : 8))
        table_note(table, "its long doubles were rounded to doubles");
    if (source_read(source, bytes, 1))
        return source_fail(source, 0, "more data follows the array; save one array to a file");
    return kind == STACK && !source->error->status ? set_side_by_side(&h, table, source->error)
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
